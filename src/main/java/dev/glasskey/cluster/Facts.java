package dev.glasskey.cluster;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.text.Json;
import java.time.Clock;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Replicated state, such as locks and sign-ins: a last-writer-wins map that every node converges on. Each node holds all
 * of it, and on connecting it takes what it lacks and hands over what the database lacks. So neither an outage nor a
 * database that comes back with less loses any.
 */
public final class Facts {
    private static final int BATCH = 200;

    private final MessageSigner messages;
    private final Clock clock;
    private final Runnable wake;
    private final Map<String, Consumer<Fact>> learners = new LinkedHashMap<>();
    private final Map<Key, Fact> newest = new HashMap<>();
    private final Set<Key> unsent = new LinkedHashSet<>();

    private record Key(
            @JsonProperty("topic") String topic,
            @JsonProperty("id") String id) {}

    private record Fact(
            @JsonProperty("key") Key key,
            @JsonProperty("stamp") long stamp,
            @JsonProperty("expires") @Nullable Instant expires,
            @JsonProperty("value") String value) {
        boolean holdsAt(Instant now) {
            return expires == null || now.isBefore(expires);
        }
    }

    Facts(MessageSigner messages, Clock clock, Runnable wake) {
        this.messages = messages;
        this.clock = clock;
        this.wake = wake;
    }

    /** Call it before the cluster starts. On connecting, topics are learned in the order of these calls. */
    public <T> Shelf<T> shelf(String topic, Class<T> type, BiConsumer<String, T> learn) {
        learners.put(topic, fact -> learn.accept(fact.key().id(), MessageSigner.read(fact.value(), type)));
        return (id, value, stamp, expires) -> {
            if (keep(new Fact(new Key(topic, id), stamp.toEpochMilli(), expires, Json.write(value)), true)) {
                wake.run();
            }
        };
    }

    private synchronized boolean keep(Fact fact, boolean ours) {
        Fact known = newest.get(fact.key());
        if (!fact.holdsAt(clock.instant()) || (known != null && known.stamp() >= fact.stamp())) {
            return false;
        }
        newest.put(fact.key(), fact);
        if (ours) {
            unsent.add(fact.key());
        } else {
            unsent.remove(fact.key());
        }
        return true;
    }

    void hear(String envelope) {
        messages.open(Hub.FACT, envelope, Fact.class)
                .filter(fact -> learners.containsKey(fact.key().topic()) && keep(fact, false))
                .ifPresent(fact ->
                        Objects.requireNonNull(learners.get(fact.key().topic())).accept(fact));
    }

    /** A fact under another key is signed afresh, so that it outlives that key's retirement. */
    void load(List<Hub.Row> rows, Consumer<Runnable> guard) {
        List<String> order = List.copyOf(learners.keySet());
        var stored = new HashMap<Key, Long>();
        String ourKey = messages.header();
        for (Hub.Row row : rows.stream()
                .sorted(Comparator.comparing(each -> order.indexOf(each.topic())))
                .toList()) {
            var key = new Key(row.topic(), row.id());
            if (stampOf(key) < row.stamp()) {
                guard.accept(() -> hear(row.body()));
            }
            if (row.body().startsWith(ourKey)) {
                stored.put(key, row.stamp());
            }
        }
        synchronized (this) {
            unsent.clear();
            newest.values().stream()
                    .filter(fact -> fact.stamp() > stored.getOrDefault(fact.key(), Long.MIN_VALUE))
                    .forEach(fact -> unsent.add(fact.key()));
        }
    }

    private synchronized long stampOf(Key key) {
        Fact known = newest.get(key);
        return known == null ? Long.MIN_VALUE : known.stamp();
    }

    /** Stores one batch, and says whether more wait. */
    boolean send(Hub hub) {
        List<Fact> batch;
        synchronized (this) {
            batch = unsent.stream()
                    .limit(BATCH)
                    .map(key -> Objects.requireNonNull(newest.get(key)))
                    .toList();
        }
        if (!batch.isEmpty()) {
            hub.put(batch.stream()
                    .map(fact -> new Hub.Row(
                            fact.key().topic(),
                            fact.key().id(),
                            fact.stamp(),
                            fact.expires(),
                            messages.seal(Hub.FACT, fact)))
                    .toList());
        }
        synchronized (this) {
            batch.stream()
                    .filter(fact -> fact.equals(newest.get(fact.key())))
                    .forEach(fact -> unsent.remove(fact.key()));
            return !unsent.isEmpty();
        }
    }

    synchronized boolean allSent() {
        return unsent.isEmpty();
    }

    synchronized void forgetExpired() {
        Instant now = clock.instant();
        newest.values().removeIf(fact -> !fact.holdsAt(now));
        unsent.retainAll(newest.keySet());
    }
}
