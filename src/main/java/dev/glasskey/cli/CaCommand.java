package dev.glasskey.cli;

import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.SiteKeys;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "ca",
        description = {
            "Print the public key that targets trust, making the site's keys on first use.",
            "During a rotation it prints two lines, and targets need both."
        })
final class CaCommand extends LocalCommand {
    @Mixin
    KeyOptions keys;

    /** There are two during a rotation. */
    static List<String> lines(Path keys) {
        SiteKeys.makeAll(keys);
        return CertificateAuthority.forTargets(keys).trusted().stream()
                .map(key -> key.line() + " glasskey-ca")
                .toList();
    }

    @Override
    void run(PrintWriter out) {
        lines(keys.require()).forEach(out::println);
    }
}
