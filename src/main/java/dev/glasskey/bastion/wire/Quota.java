package dev.glasskey.bastion.wire;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/** A limited number of places for each key. */
public final class Quota<K> {
    private final int limit;
    private final Map<K, Integer> taken = new HashMap<>();

    public Quota(int limit) {
        this.limit = limit;
    }

    /** Running the result, once or more, gives the place back. */
    public synchronized Optional<Runnable> take(K key) {
        if (taken.getOrDefault(key, 0) >= limit) {
            return Optional.empty();
        }
        taken.merge(key, 1, Integer::sum);
        var held = new AtomicBoolean(true);
        return Optional.of(() -> {
            if (held.getAndSet(false)) {
                giveBack(key);
            }
        });
    }

    private synchronized void giveBack(K key) {
        taken.computeIfPresent(key, (unused, count) -> count == 1 ? null : count - 1);
    }
}
