package dev.glasskey.bastion;

import dev.glasskey.policy.Access;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Denials;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshot;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Watches over all that is in use, and ends each thing as soon as the access behind it has ended. */
final class Leases implements AutoCloseable {
    private static final Duration TICK = Duration.ofMillis(100);
    /** A condition can turn false at a moment that cannot be foreseen. */
    private static final Duration RECHECK = Duration.ofMillis(400);

    private static final List<Duration> WARNINGS = List.of(Duration.ofMinutes(1), Duration.ofMinutes(5));

    private final Snapshots snapshots;
    private final Set<Lease> leases = ConcurrentHashMap.newKeySet();
    private final Set<Consumer<Evaluator>> checks = ConcurrentHashMap.newKeySet();
    private final Semaphore changed = new Semaphore(0);
    private final Thread watcher = new Thread(this::watch, "leases");

    /** None of these may block. */
    interface Holder {
        void cut(Refusal why);

        default void warn(Duration left) {}

        default void tick(Evaluator evaluator) {}
    }

    private static final class Lease {
        final Access access;
        final Decision decision;
        final Holder holder;

        @Nullable
        Snapshot judgedBy;

        Instant ends = Instant.MAX;
        Instant judgedAt = Instant.MIN;

        @Nullable
        Duration warned;

        Lease(Access access, Decision decision, Holder holder) {
            this.access = access;
            this.decision = decision;
            this.holder = holder;
        }
    }

    Leases(Snapshots snapshots) {
        this.snapshots = snapshots;
        snapshots.onChange(changed::release);
        watcher.setDaemon(true);
        watcher.start();
    }

    /** Run the result when the thing has ended by itself. */
    Runnable hold(Access access, Decision decision, Holder holder) {
        var lease = new Lease(access, decision, holder);
        leases.add(lease);
        return () -> leases.remove(lease);
    }

    /** Has a check made whenever anything changes, and a few times a second, until the result is run. It may not block. */
    Runnable checkWith(Consumer<Evaluator> check) {
        checks.add(check);
        return () -> checks.remove(check);
    }

    private void runChecks() {
        for (Consumer<Evaluator> check : checks) {
            try {
                check.accept(snapshots.evaluator());
            } catch (Throwable e) {
                Logger.getLogger(Leases.class.getName()).log(Level.SEVERE, "A connection could not be checked", e);
            }
        }
    }

    private void watch() {
        try {
            long checked = System.nanoTime();
            while (true) {
                boolean change = changed.tryAcquire(TICK.toMillis(), TimeUnit.MILLISECONDS);
                change |= changed.drainPermits() > 0;

                for (Lease lease : leases) {
                    try {
                        // Read for each lease, which may be younger than the round.
                        review(lease, snapshots.evaluator());
                    } catch (Throwable e) {
                        end(lease, Refusal.of(e));
                    }
                }
                if (change || System.nanoTime() - checked >= RECHECK.toNanos()) {
                    checked = System.nanoTime();
                    runChecks();
                }
            }
        } catch (InterruptedException closed) {
            leases.clear();
        }
    }

    @SuppressWarnings("ReferenceEquality") // a snapshot is replaced, never changed, so identity is the cheap test
    private void review(Lease lease, Evaluator evaluator) {
        boolean outdated =
                lease.judgedBy != evaluator.snapshot() || !evaluator.now().isBefore(lease.ends);
        if (outdated || Duration.between(lease.judgedAt, evaluator.now()).abs().compareTo(RECHECK) >= 0) {
            if (evaluator.recheck(lease.access, lease.decision) instanceof Decision.Deny deny) {
                Refusal why = Denials.advised(evaluator, lease.access, deny);
                end(
                        lease,
                        new Refusal(
                                Code.ACCESS_ENDED,
                                "Your access to " + lease.access.place() + " has ended. " + why.why(),
                                why.next()));
                return;
            }
            lease.judgedAt = evaluator.now();
        }
        if (outdated) {
            lease.judgedBy = evaluator.snapshot();
            lease.ends = evaluator.endOf(lease.access, lease.decision).orElse(Instant.MAX);
        }
        Duration stage = WARNINGS.stream()
                .filter(ahead -> evaluator.now().plus(ahead).isAfter(lease.ends))
                .findFirst()
                .orElse(null);
        if (stage != null && (lease.warned == null || stage.compareTo(lease.warned) < 0)) {
            lease.holder.warn(Duration.between(evaluator.now(), lease.ends));
        }
        lease.warned = stage;
        lease.holder.tick(evaluator);
    }

    private void end(Lease lease, Refusal why) {
        leases.remove(lease);
        try {
            lease.holder.cut(why);
        } catch (Throwable e) {
            Logger.getLogger(Leases.class.getName()).log(Level.SEVERE, "A session could not be cut", e);
        }
    }

    @Override
    public void close() {
        watcher.interrupt();
    }
}
