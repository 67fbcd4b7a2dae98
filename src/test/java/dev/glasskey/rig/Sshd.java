package dev.glasskey.rig;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A stock sshd on loopback that trusts one CA key, and nothing else. */
public final class Sshd {
    public final int port = Rig.freePort();
    public final String login;
    public final Call call;
    private final String hostKey;

    /** An unprivileged one is for what OpenSSH does not do for root. */
    public Sshd(Rig rig, String name, String authority, boolean unprivileged) {
        this(rig, name, authority, unprivileged, "");
    }

    public Sshd(Rig rig, String name, String authority, boolean unprivileged, String settings) {
        this(rig, name, authority, unprivileged, settings, "/usr/sbin/sshd");
    }

    public Sshd(Rig rig, String name, String authority, boolean unprivileged, String settings, String program) {
        hostKey = rig.box.publicKey(name);
        login = unprivileged ? Unprivileged.ACCOUNT : Rig.LOGIN;
        Path directory = unprivileged ? Unprivileged.directory(rig) : rig.path(name + "-sshd");
        Call.unchecked(() -> {
            if (Unprivileged.ROOT) {
                Files.createDirectories(Path.of("/run/sshd"));
            }
            Files.createDirectories(directory);
            Path key = Files.copy(rig.path(name), directory.resolve("key"));
            if (unprivileged) {
                Unprivileged.handOver(key);
            }
            Files.writeString(directory.resolve("ca.pub"), authority + "\n");
            return Files.writeString(directory.resolve("config"), settings + """
                    ListenAddress 127.0.0.1:%d
                    HostKey %s/key
                    TrustedUserCAKeys %<s/ca.pub
                    AuthorizedKeysFile none
                    SetEnv HOME=%<s
                    PidFile none
                    StrictModes no
                    UsePAM no
                    PasswordAuthentication no
                    PrintMotd no
                    PrintLastLog no
                    MaxStartups 200
                    MaxSessions 100
                    AcceptEnv *
                    Subsystem sftp internal-sftp
                    """.formatted(port, directory));
        });
        List<String> line = List.of(program, "-D", "-e", "-f", directory + "/config");
        call = rig.start(unprivileged ? Unprivileged.line(line) : line).shows("Server listening");
    }

    /** A line for {@code targets:}. */
    public String entry(String name) {
        return "  %s: {host: 127.0.0.1, port: %d, host_key: \"%s\", logins: [%s]}\n"
                .formatted(name, port, hostKey, login);
    }
}
