package dev.glasskey.cli;

import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.SiteKeys;
import java.io.PrintWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "ca", description = "Print the public key that targets trust, making the site's keys on first use.")
final class CaCommand extends LocalCommand {
    @Mixin
    DataOptions data;

    static String line(Path keys) {
        SiteKeys.makeAll(keys);
        return CertificateAuthority.forTargets(keys).publicKey().line() + " glasskey-ca";
    }

    @Override
    void run(PrintWriter out) {
        out.println(line(data.directory().keys()));
    }
}
