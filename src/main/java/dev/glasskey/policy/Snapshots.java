package dev.glasskey.policy;

import dev.glasskey.site.Site;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;

/** Holds the snapshot in force. */
public final class Snapshots {
    private final Clock clock;
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private final AtomicReference<Snapshot> current;

    public Snapshots(Snapshot first, Clock clock) {
        this.current = new AtomicReference<>(first);
        this.clock = clock;
    }

    public Evaluator evaluator() {
        return new Evaluator(current(), clock.instant());
    }

    public Snapshot current() {
        return Objects.requireNonNull(current.get());
    }

    public Site site() {
        return current().site();
    }

    public Instant now() {
        return clock.instant();
    }

    public void update(UnaryOperator<Snapshot> change) {
        current.updateAndGet(change);
        listeners.forEach(Runnable::run);
    }

    /** The listener must not block. */
    public void onChange(Runnable listener) {
        listeners.add(listener);
    }
}
