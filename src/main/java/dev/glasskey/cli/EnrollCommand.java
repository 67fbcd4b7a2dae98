package dev.glasskey.cli;

import dev.glasskey.bastion.wire.Dialer;
import dev.glasskey.bastion.wire.Transport;
import dev.glasskey.site.Network;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "enroll",
        description = {
            "Show a server's host key to pin, and the sshd lines to add.",
            "It reads the key from the server, and changes nothing."
        })
final class EnrollCommand extends LocalCommand {
    private static final Pattern WITH_PORT = Pattern.compile("\\[(.+)](?::(\\d{1,5}))?|([^:]+):(\\d{1,5})");

    @Parameters(paramLabel = "HOST", description = "The server's name or address, with :PORT or without.")
    String address;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            defaultValue = "22",
            description = "Its sshd's port. By default ${DEFAULT-VALUE}.")
    int port;

    @Mixin
    KeyOptions keys;

    @Override
    void run(PrintWriter out) {
        Matcher parts = WITH_PORT.matcher(address);
        String host = parts.matches() ? Objects.requireNonNullElse(parts.group(1), parts.group(3)) : address;
        int number = !parts.matches()
                ? port
                : Stream.of(parts.group(2), parts.group(4))
                        .filter(Objects::nonNull)
                        .findFirst()
                        .map(Integer::parseInt)
                        .orElse(port);
        if (!host.matches("[A-Za-z0-9_:][A-Za-z0-9._:-]*") || number < 1 || number > 65_535) {
            throw new Refusal(
                    Code.USAGE, Visible.quoted(address) + " with port " + number + " is not a server's address.", "");
        }
        Dialer.Server server;
        try (var transport = new Transport()) {
            server = new Dialer(transport).identify(transport, host, number);
        }
        SshKey key = server.hostKey();
        String authority = keys.find()
                .map(directory -> String.join("' '", CaCommand.lines(directory)))
                .orElse("THE LINE THAT `glasskey ca` PRINTS");
        out.print("""
                # 1. Check on the server itself that this is its key: for f in /etc/ssh/ssh_host_*.pub; do ssh-keygen -lf $f; done
                #    %s
                # 2. Add it to a file in bastion/, with the logins that people may use:
                targets:
                  %s:
                    host: "%s"
                    port: %d
                    host_key: "%s"
                    logins: [root]
                # 3. On the server, as root:
                #    printf '%%s\\n' '%s' > /etc/ssh/glasskey-ca.pub
                #    echo 'TrustedUserCAKeys /etc/ssh/glasskey-ca.pub' > /etc/ssh/sshd_config.d/glasskey.conf
                #    sshd -t && systemctl reload ssh
                """.formatted(
                        key.fingerprint(),
                        Network.address(host).isPresent()
                                ? "host-" + host.replaceAll("[.:]+", "-")
                                : host.replaceFirst("\\..*", ""),
                        host,
                        number,
                        key.line(),
                        authority));
        // An sshd that does not know the line would not start with it.
        if (server.hasPenalties()) {
            out.print("""
            # 4. This sshd locks out an address after a few refused logins, and all users share the bastion's.
            #    To exempt it, give the addresses of all nodes and standbys as the server sees them, with commas between:
            #      echo 'PerSourcePenaltyExemptList ADDRESSES' >> /etc/ssh/sshd_config.d/glasskey.conf
            #      sshd -t && systemctl reload ssh
            """);
        }
    }
}
