package dev.glasskey.rig;

import dev.glasskey.alert.Announcer;
import dev.glasskey.alert.Tripwires;
import dev.glasskey.credential.Signer;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Journals;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Site;
import dev.glasskey.site.Topic;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A real journal with a site, a clock that a test sets, and the alerts that it raises. */
public final class SiteJournal implements AutoCloseable {
    public final List<Alert> alerts = new CopyOnWriteArrayList<>();
    public final Snapshots snapshots;
    public final Journals journals;
    public volatile Instant now = Sites.NOON;
    public final Clock clock = ((InstantSource) () -> now).withZone(ZoneOffset.UTC);

    public SiteJournal(Path directory, Site site) {

        var data = new DataDirectory(directory);
        Alerts raised = Sites.quietAlerts();
        raised.listen(alerts::add);
        snapshots = new Snapshots(Sites.snapshot(site), clock);
        journals = new Journals(
                data, new Journal(data.journal(), Signer.forJournal(data.keys()), clock, raised, writable -> {}));
        journals.own()
                .onEvent(new Announcer(raised, snapshots::site, clock)
                        .andThen(new Tripwires(snapshots, journals.own())));
    }

    public void write(Event event) {
        journals.own().record(event);
    }

    public List<String> alerts(Topic topic) {
        return alerts.stream()
                .filter(alert -> alert.topic() == topic)
                .map(Alert::message)
                .toList();
    }

    @Override
    public void close() {
        journals.own().close();
    }
}
