package dev.glasskey.credential;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.KeyRevocation;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Stream;

/** The public halves of the journal's keys. The history is a JWK Set that keeps each for good, with when it was retired. */
final class JournalKeys {
    static final String CURRENT = "journal.pub.jwk";
    static final String HISTORY = "journal.history.jwks";

    private JournalKeys() {}

    /** Empty until the first rotation. */
    static List<ECKey> history(Path keys) {
        return KeyFiles.read(
                        keys.resolve(HISTORY),
                        content -> JWKSet.parse(new String(content, UTF_8)).getKeys().stream()
                                .map(JWK::toECKey)
                                .toList())
                .orElse(List.of());
    }

    static boolean inHistory(Path keys, String id) {
        return history(keys).stream().anyMatch(key -> key.getKeyID().equals(id));
    }

    /** Puts the keys of the ring in the history, and names the one in use. */
    static void publish(Path keys) throws IOException {
        Overlap<ECKey> ring =
                new Ring<>(keys, SiteKey.JOURNAL, KeyFormat.JWK).held().map(ECKey::toPublicJWK);
        record(keys, ring.all());
        Path file = keys.resolve(CURRENT);
        KeyFiles.replace(file, ring.current().toJSONString().getBytes(UTF_8), file);
    }

    static void retire(Path keys, Path file, Instant now, boolean stolen) throws IOException {
        var end = new KeyRevocation(
                Date.from(now), stolen ? KeyRevocation.Reason.COMPROMISED : KeyRevocation.Reason.SUPERSEDED);
        record(keys, List.of(KeyFormat.JWK.load(file).toPublicJWK().toRevokedJWK(end)));
    }

    private static void record(Path keys, List<ECKey> changed) throws IOException {
        var all = new LinkedHashMap<String, JWK>();
        Stream.concat(history(keys).stream(), changed.stream()).forEach(key -> all.put(key.getKeyID(), key));
        KeyFiles.replace(
                keys.resolve(HISTORY),
                new JWKSet(List.copyOf(all.values())).toString().getBytes(UTF_8),
                keys.resolve(CURRENT));
    }
}
