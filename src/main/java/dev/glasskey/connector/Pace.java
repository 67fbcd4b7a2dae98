package dev.glasskey.connector;

import dev.glasskey.text.Backoff;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A scheduler for one connector: it runs its work on a thread of its own, one run at a time, and backs off after failures.  */
public final class Pace implements AutoCloseable {

    private static final Duration CLOSING = Duration.ofSeconds(2);

    private final String name;
    private final Clock clock;
    private final Backoff backoff = new Backoff();
    private @Nullable Thread running;
    private Instant last = Instant.MIN;
    private Instant next = Instant.MIN;
    private Instant held = Instant.MIN;

    private boolean hurried;
    private boolean closed;

    public Pace(String name, Clock clock) {
        this.name = name;
        this.clock = clock;
    }

    /** Makes the next run due now, unless the other side has asked for a rest. */
    public synchronized void hurry() {
        hurried = true;
    }

    /**
     * Starts the work if it is due.
     *
     * @param interval until the next run, if this one succeeds
     * @param work gives the failures that call for an earlier try
     */
    public synchronized void offer(Duration interval, Supplier<List<Failure>> work) {
        Instant now = clock.instant();
        boolean clockSetBack = now.isBefore(last);
        if (closed || running != null || (!clockSetBack && now.isBefore(hurried ? held : next))) {
            return;
        }
        hurried = false;
        running = new Thread(() -> run(now, interval, work), name);
        running.setDaemon(true);
        running.start();
    }

    public synchronized boolean isBusy() {
        return running != null;
    }

    private void run(Instant started, Duration interval, Supplier<List<Failure>> work) {
        List<Failure> failures = List.of(Failure.refused("it ended early"));
        try {
            failures = work.get();
        } finally {
            finish(started, interval, failures);
        }
    }

    private synchronized void finish(Instant started, Duration interval, List<Failure> failures) {
        running = null;
        last = started;
        held = failures.stream()
                .map(Failure::notBefore)
                .max(Comparator.naturalOrder())
                .orElse(Instant.MIN);
        next = Collections.max(List.of(
                held,
                failures.isEmpty() ? started.plus(interval) : clock.instant().plus(backoff.afterFailure())));
        if (failures.isEmpty()) {
            backoff.reset();
        }
    }

    @Override
    public void close() {
        Thread thread;
        synchronized (this) {
            closed = true;
            thread = running;
        }
        if (thread != null) {
            thread.interrupt();
            try {
                thread.join(CLOSING.toMillis());
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
