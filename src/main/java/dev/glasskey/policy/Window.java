package dev.glasskey.policy;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Optional;

/** A sliding-window rate limiter.  */
public final class Window {
    private final ArrayDeque<Instant> moments = new ArrayDeque<>();

    /** Counts one more, or says how long to wait. */
    public synchronized Optional<Duration> tryAdd(Instant now, int limit, Duration period) {
        while (!moments.isEmpty() && !moments.getFirst().plus(period).isAfter(now)) {
            moments.removeFirst();
        }
        if (moments.size() >= limit) {
            return Optional.of(Duration.between(now, moments.getFirst().plus(period)));
        }
        moments.addLast(now);
        return Optional.empty();
    }
}
