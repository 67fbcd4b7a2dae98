package dev.glasskey.signin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.cluster.Calls;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.Shelf;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Values that are found by a secret, until they expire. Only the secrets' hashes are kept, and only so many for one owner.
 * In a cluster every node has them all, since a balancer may send a browser to any.
 */
final class ExpiringTokens<T> {
    private static final SecureRandom RANDOM = new SecureRandom();

    private final Class<T> type;
    private final int perOwner;
    private final Map<String, Local<T>> kept = new LinkedHashMap<>();
    private volatile @Nullable Replication shared;

    /** {@code ours} says that this node gave out its secret. */
    private record Local<T>(String owner, T value, Instant expires, boolean ours) {}

    /** With no value it has been taken away. */
    private record Replicated(
            @JsonProperty("owner") String owner,
            @JsonProperty("value") @Nullable String value,
            @JsonProperty("expires") Instant expires) {}

    private record Replication(Cluster cluster, Shelf<Replicated> shelf, Calls.Line<String, Boolean> spending) {}

    ExpiringTokens(Class<T> type, int perOwner) {
        this.type = type;
        this.perOwner = perOwner;
    }

    /** 256 random bits, safe in a URL and a cookie. */
    static String secret() {
        byte[] bytes = new byte[32];
        RANDOM.nextBytes(bytes);
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }

    /** What a value is kept under. It gives no access. */
    static String hash(String secret) {
        return Sha256.of(secret.getBytes(UTF_8));
    }

    void join(Cluster cluster, String name) {
        shared = new Replication(
                cluster,
                cluster.facts().shelf(name, Replicated.class, this::learn),
                cluster.calls().line(name, String.class, Boolean.class, hash -> {
                    if (!spend(hash)) {
                        throw new Refusal(Code.NOT_FOUND, "It is spent, or is another node's.", "");
                    }
                    return true;
                }));
    }

    /** At the limit, the owner's oldest makes room. It may wait a moment for the database. */
    String put(String owner, T value, Instant now, Instant expires) {
        String secret = secret();
        synchronized (this) {
            kept.values().removeIf(each -> !now.isBefore(each.expires()));
            List<String> owned = kept.entrySet().stream()
                    .filter(each -> each.getValue().owner().equals(owner))
                    .map(Map.Entry::getKey)
                    .toList();
            if (owned.size() >= perOwner) {
                remove(owned.get(0));
            }
            kept.put(hash(secret), new Local<>(owner, value, expires, true));
        }
        Replication nodes = shared;
        if (nodes != null) {
            nodes.shelf().put(hash(secret), new Replicated(owner, Json.write(value), expires), now, expires);
            nodes.cluster().spread(() -> true);
        }
        return secret;
    }

    Optional<T> find(String secret, Instant now) {
        return under(hash(secret), now);
    }

    synchronized Optional<T> under(String hash, Instant now) {
        return Optional.ofNullable(kept.get(hash))
                .filter(found -> now.isBefore(found.expires()))
                .map(Local::value);
    }

    /** Of two who come with one secret, one gets the value. The node that gave it out says which, so this may wait for that node. */
    Optional<T> take(String secret, Instant now) {
        Replication nodes = shared;
        String hash = hash(secret);
        return under(hash, now)
                .filter(value -> spend(hash)
                        || (nodes != null && nodes.spending().any(hash).isPresent()));
    }

    private synchronized boolean spend(String hash) {
        return Optional.ofNullable(kept.get(hash)).filter(Local::ours).isPresent()
                && remove(hash).isPresent();
    }

    /** It waits for nothing. */
    synchronized Optional<T> remove(String hash) {
        Local<T> gone = kept.remove(hash);
        Replication nodes = shared;
        if (gone != null && nodes != null) {
            nodes.shelf().put(hash, new Replicated(gone.owner(), null, gone.expires()), gone.expires(), gone.expires());
        }
        return Optional.ofNullable(gone).map(Local::value);
    }

    private synchronized void learn(String hash, Replicated told) {
        try {
            if (told.value() == null) {
                kept.remove(hash);
            } else {
                kept.put(
                        hash,
                        new Local<>(
                                told.owner(), Json.read(told.value().getBytes(UTF_8), type), told.expires(), false));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
