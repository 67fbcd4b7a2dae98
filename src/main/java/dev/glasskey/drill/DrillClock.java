package dev.glasskey.drill;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Drill;
import dev.glasskey.text.Refusal;
import java.time.Instant;

/** Runs the drills that are due. */
public final class DrillClock {
    private final Snapshots snapshots;
    private final Drills drills;
    private final Timetable timetable;
    private final DrillRunner runner;

    public DrillClock(Snapshots snapshots, Drills drills, Timetable timetable, DrillRunner runner) {
        this.snapshots = snapshots;
        this.drills = drills;
        this.timetable = timetable;
        this.runner = runner;
    }

    /** Blocks while they run. The result goes straight to the journal, since SSH may be the very thing that failed. */
    public void tick() {
        drills.review();
        for (Drill drill : timetable.due(snapshots.site().drills().values(), snapshots.now())) {
            Instant started = snapshots.now();
            try {
                if (drill.human()) {
                    drills.assign(drill, new Event(Kind.DRILL_ASSIGNED));
                } else {
                    Result result = runner.run(drill, snapshots.site(), false);
                    drills.finished(drill.name(), result.outcome(), result.summary());
                }
            } catch (RuntimeException e) {
                drills.finished(
                        drill.name(),
                        Result.Outcome.FAILED,
                        "It could not be started. " + Refusal.of(e).getMessage());
            }
            timetable.done(drill, started);
        }
    }
}
