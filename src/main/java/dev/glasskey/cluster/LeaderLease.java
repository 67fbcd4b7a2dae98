package dev.glasskey.cluster;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The lease on what only one node may do. This node stops counting on it well before the database gives it to another. */
final class LeaderLease {
    private static final String NAME = "lead";
    private static final Duration LENGTH = Duration.ofSeconds(8);
    private static final Duration COUNTED_ON = Duration.ofSeconds(5);
    private static final Duration RENEWAL = Duration.ofSeconds(1);

    /** For the last leader's records to arrive, which say what is done already. */
    private static final Duration HANDOVER = Duration.ofSeconds(2);

    private final Hub hub;
    private final String run;
    private volatile @Nullable Term term;
    private volatile boolean resigned;
    private long triedAt = System.nanoTime() - RENEWAL.toNanos();

    private record Term(long began, long renewed) {}

    LeaderLease(Hub hub, String run) {
        this.hub = hub;
        this.run = run;
    }

    boolean isHeld() {
        Term held = current();
        return held != null && !resigned && System.nanoTime() - held.began() > HANDOVER.toNanos();
    }

    private @Nullable Term current() {
        Term last = term;
        return last != null && System.nanoTime() - last.renewed() < COUNTED_ON.toNanos() ? last : null;
    }

    /** One thread calls it, as often as it likes. */
    void renew() {
        long now = System.nanoTime();
        Term held = current();
        if (resigned && held != null) {
            term = null;
            hub.hold(NAME, run, Duration.ZERO);
        } else if (!resigned && now - triedAt >= RENEWAL.toNanos()) {
            triedAt = now;
            term = hub.hold(NAME, run, LENGTH) ? new Term(held == null ? now : held.began(), now) : null;
        }
    }

    void resign() {
        resigned = true;
    }

    boolean hasResigned() {
        return resigned;
    }
}
