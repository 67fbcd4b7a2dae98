package dev.glasskey.cli;

import dev.glasskey.credential.CertificateAuthority;
import java.io.PrintWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "ca", description = "Print the public key that targets trust, making it on first use.")
final class CaCommand extends LocalCommand {
    @Mixin
    DataOptions data;

    static String line(Path keys) {
        return CertificateAuthority.forTargets(keys).publicKey().line() + " glasskey-ca";
    }

    @Override
    void run(PrintWriter out) {
        out.println(line(data.directory().keys()));
    }
}
