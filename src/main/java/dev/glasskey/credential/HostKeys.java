package dev.glasskey.credential;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.site.SshKey;
import java.io.IOException;
import java.nio.file.Path;
import java.security.KeyPair;
import java.util.List;
import java.util.stream.Collectors;

/** The bastion's own host key, and during a rotation the other one that clients are told of. */
public final class HostKeys {
    private static final String PUBLIC = "host.pub";

    private final Ring<KeyPair> ring;

    /** Makes the key on first use, and leaves its public half beside it for clients to pin. */
    public HostKeys(Path keys) {
        ring = Ring.open(keys, SiteKey.HOST, KeyFormat.SSH);
        KeyFiles.offer(keys.resolve(PUBLIC), lines());
    }

    /** The keys that a client should accept. It reads no private key, and makes none. */
    public static List<SshKey> pinned(Path keys) {
        Path file = keys.resolve(PUBLIC);
        return KeyFiles.read(
                        file,
                        content -> new String(content, UTF_8)
                                .lines()
                                .filter(line -> !line.isBlank())
                                .map(SshKey::parse)
                                .toList())
                .orElseThrow(() -> KeyFiles.missing(file));
    }

    static void publish(Path keys) throws IOException {
        Path file = keys.resolve(PUBLIC);
        KeyFiles.replace(file, new HostKeys(keys).lines().getBytes(UTF_8), file);
    }

    /** The one to present comes first. */
    public List<KeyPair> pairs() {
        return ring.held().all();
    }

    public SshKey publicKey() {
        return SshKey.of(ring.held().current().getPublic());
    }

    public Ring<?> ring() {
        return ring;
    }

    private String lines() {
        return pairs().stream()
                .map(pair -> SshKey.of(pair.getPublic()).line() + "\n")
                .collect(Collectors.joining());
    }
}
