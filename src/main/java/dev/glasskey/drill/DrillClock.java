package dev.glasskey.drill;

import dev.glasskey.cluster.Cluster;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Drill;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The job that runs scheduled drills.  */
public final class DrillClock {
    /** After this, a run that its node never finished is made up by another. */
    private static final Duration LONGEST_RUN = Duration.ofMinutes(15);

    /** For the other nodes to hear that it is done. */
    private static final Duration AFTER_A_RUN = Duration.ofSeconds(10);

    private final Snapshots snapshots;
    private final Drills drills;
    private final Timetable timetable;
    private final DrillRunner runner;

    private final @Nullable Cluster cluster;

    public DrillClock(
            Snapshots snapshots, Drills drills, Timetable timetable, DrillRunner runner, @Nullable Cluster cluster) {
        this.cluster = cluster;
        this.snapshots = snapshots;
        this.drills = drills;
        this.timetable = timetable;
        this.runner = runner;
    }

    /** The lead can pass to another node in the middle of a run, so each drill has a lease of its own. */
    private boolean hold(Drill drill, Duration length) {
        try {
            return cluster == null || !cluster.roll().hasCompany() || cluster.hold("drill " + drill.name(), length);
        } catch (Refusal away) {
            return false;
        }
    }

    public void tick() {
        tick(() -> false);
    }

    /**
     * Blocks while they run. The result goes straight to the journal, since SSH may be the very thing that failed. A run that
     * the node's stopping cuts short has no result, and is made up later.
     */
    public void tick(BooleanSupplier stopping) {
        drills.review();
        for (Drill drill : timetable.due(snapshots.site().drills().values(), snapshots.now())) {
            if (!hold(drill, LONGEST_RUN)) {
                continue;
            }
            Instant started = snapshots.now();
            try {
                if (drill.human()) {
                    drills.assign(drill, new Event(Kind.DRILL_ASSIGNED));
                } else {
                    Result result = runner.run(drill, snapshots.site(), false);
                    if (stopping.getAsBoolean()) {
                        hold(drill, Duration.ZERO);
                        return;
                    }
                    drills.finished(drill.name(), result.outcome(), result.summary());
                }
            } catch (RuntimeException e) {
                if (stopping.getAsBoolean()) {
                    hold(drill, Duration.ZERO);
                    return;
                }
                drills.finished(
                        drill.name(),
                        Result.Outcome.FAILED,
                        "It could not be started. " + Refusal.of(e).getMessage());
            }
            timetable.done(drill, started);
            hold(drill, AFTER_A_RUN);
        }
    }
}
