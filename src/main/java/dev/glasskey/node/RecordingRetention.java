package dev.glasskey.node;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Journals;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.recording.Recordings;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Removes recordings that are past the site's age. Listing them is not cheap, so it is done only as often as their age could matter. */
final class RecordingRetention implements Runnable {
    private final Snapshots snapshots;
    private final Journals journals;
    private final Alerts alerts;
    private final BooleanSupplier leads;
    private Instant pruned = Instant.EPOCH;

    RecordingRetention(Snapshots snapshots, Journals journals, Alerts alerts, BooleanSupplier leads) {
        this.snapshots = snapshots;
        this.journals = journals;
        this.alerts = alerts;
        this.leads = leads;
    }

    @Override
    public synchronized void run() {
        Duration age = snapshots.site().fleet().settings().retention();
        Instant now = snapshots.now();
        if (age == null) {
            return;
        }
        Duration period = Collections.min(List.of(age.dividedBy(10), Duration.ofHours(1)));
        if (now.isAfter(pruned.plus(period))) {
            pruned = now;
            try {
                remove(journals.data().withImports(), now.minus(age));
                if (leads.getAsBoolean()) {
                    // What is left after a node has had its own turns is of a node that is gone.
                    remove(
                            journals.data().peers(),
                            now.minus(age).minus(period.multipliedBy(2)).minusSeconds(10));
                }
            } catch (IOException | Refusal e) {
                alerts.log("Old recordings could not be removed: " + Refusal.causeOf(e) + ".");
            }
        }
    }

    private void remove(List<DataDirectory> places, Instant before) throws IOException {
        for (DataDirectory each : places) {
            new Recordings(each.recordings()).removeBefore(before, journals.own());
        }
    }
}
