package dev.glasskey.node;

import dev.glasskey.alert.Announcer;
import dev.glasskey.alert.Outbox;
import dev.glasskey.alert.Tripwires;
import dev.glasskey.approval.Approvals;
import dev.glasskey.bastion.Bastion;
import dev.glasskey.bastion.HostAddresses;
import dev.glasskey.bastion.Services;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.breakglass.Incidents;
import dev.glasskey.breakglass.Passes;
import dev.glasskey.breakglass.ReleasedSecrets;
import dev.glasskey.breakglass.Secrets;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.credential.DrillKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.Disk;
import dev.glasskey.drill.Drills;
import dev.glasskey.drill.Readiness;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.lock.Lockbox;
import dev.glasskey.lock.Locksmith;
import dev.glasskey.policy.Snapshot;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.recording.Recordings;
import dev.glasskey.reload.SiteFollower;
import dev.glasskey.siem.Feeds;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteLoader;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.token.Tokens;
import dev.glasskey.verb.Components;
import dev.glasskey.verb.LiveSessions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The parts that breakglass needs, which every node has: the site, the journal, locks, approvals, alerts and the bastion.
 * A standby is these alone. {@link ServiceParts} has the rest of a full node.
 */
final class EmergencyCore {
    final Path siteDirectory;
    final DataDirectory data;
    final Alerts alerts;
    final Clock clock;
    final ClusterHandle cluster = new ClusterHandle();
    final Tally tally = new Tally();
    final HealthReport health;
    final NodeKeys keys;
    final Snapshots snapshots;
    final Outbox outbox;
    final Journal journal;
    final Journals journals;
    final Feeds siem;
    final SiteFollower site;
    final Lockbox locks;
    final Approvals approvals;
    final Breakglass breakglass;
    final ReleasedSecrets releasedSecrets;
    final Readiness readiness;
    final Drills drills;
    final HostAddresses addresses;
    final Bastion bastion;
    final KeyRotationWatcher keyRotation;
    private final Passes passes;

    EmergencyCore(SiteLoader loader, DataDirectory data, Alerts alerts, Clock clock) {
        this.siteDirectory = loader.directory();
        this.data = data;
        this.alerts = alerts;
        this.clock = clock;
        keys = NodeKeys.load(data.keys());
        snapshots = new Snapshots(Snapshot.of(Site.EMPTY, DrillKeys.load(data.keys())), clock);
        health = new HealthReport(snapshots);

        // Alerts and the journal come first, since each later part may have something to say.
        outbox = new Outbox(data.outbox(), snapshots, alerts, clock, cluster);
        journal = openJournal();
        journals = new Journals(data, journal);
        siem = new Feeds(journals, alerts, clock, Jobs.SLOW);
        site = new SiteFollower(
                loader, data.snapshot().resolve("versions.json"), snapshots, journal, alerts, Disk.REAL, cluster);
        site.load();

        locks = new Lockbox(data, snapshots, journal, alerts, Disk.REAL, cluster);
        approvals = new Approvals(snapshots, journal, cluster);
        passes = new Passes(keys.breakglass(), keys.tokens());
        breakglass = new Breakglass(
                snapshots,
                journal,
                passes,
                new Incidents(data.snapshot().resolve("breakglass.json"), snapshots, alerts, Disk.REAL, cluster));
        locks.afterPlacing(breakglass::closeVoid);
        breakglass.closeVoid();
        releasedSecrets = new ReleasedSecrets(data, snapshots, journal.redactor(), keys.seal(), Disk.REAL);
        // The journals may take long to read, and breakglass must not wait for that.
        releasedSecrets.refresh(Set::of);
        readiness = new Readiness(snapshots, journals);
        drills = new Drills(snapshots, journals, readiness, outbox, health::hasDatabase);

        addresses = new HostAddresses(data.snapshot().resolve("addresses.json"));
        bastion = new Bastion(new Services(
                snapshots,
                journal,
                alerts,
                approvals,
                breakglass,
                passes,
                keys.targets(),
                openRecordings(),
                addresses,
                data.spool(),
                clock));
        keyRotation = new KeyRotationWatcher(journal, alerts, keys.rings());
        reportHealth();
    }

    private Journal openJournal() {
        var opened = new Journal(
                data.journal(),
                keys.journal(),
                clock,
                alerts,
                writable -> snapshots.update(snapshot -> snapshot.withJournalWritable(writable)));
        opened.onEvent(new Announcer(alerts, snapshots::site, clock)
                .andThen(new Tripwires(snapshots, opened))
                .andThen(tally));
        // The random id sets this journal's first record apart from any other's.
        opened.note(new Event(Kind.NODE_STARTED).with(Field.RUN, Id.random()));
        return opened;
    }

    private Recordings openRecordings() {
        var recordings = new Recordings(data.recordings());
        try {
            recordings.reconcile(journal);
        } catch (IOException e) {
            alerts.raise("The recordings that were left open could not be sealed: " + Refusal.causeOf(e) + ".");
        }
        return recordings;
    }

    private void reportHealth() {
        health.include(site::troubles);
        health.include(siem::troubles);
        health.include("keys", keyRotation::trouble);
        health.include(
                "journal",
                () -> snapshots.current().journalWritable()
                        ? Optional.empty()
                        : Optional.of("The journal cannot be written, so only breakglass works."));
        health.include(() -> outbox.troubles().entrySet().stream()
                .collect(Collectors.toMap(
                        sink -> "alerts to " + sink.getKey(),
                        sink -> "Alerts to " + sink.getKey() + " are not getting through: " + sink.getValue() + ".")));
        health.include(
                "dns",
                () -> addresses.stale().stream()
                        .findFirst()
                        .map(host -> "DNS does not answer for " + host + ", so last known addresses are in use."));
    }

    /** Makes its parts available to verbs. */
    void addTo(Components parts) {
        parts.add(Snapshots.class, snapshots);
        parts.add(Alerts.class, alerts);
        parts.add(Journal.class, journal);
        parts.add(SiteFollower.class, site);
        parts.add(Approvals.class, approvals);
        parts.add(Breakglass.class, breakglass);
        parts.add(Readiness.class, readiness);
        parts.add(Drills.class, drills);
        parts.add(Secrets.class, new Secrets(snapshots, journal, approvals, breakglass, keys.seal(), releasedSecrets));
        parts.add(Tokens.class, new Tokens(keys.tokens(), passes, snapshots, journal));
        parts.add(Locksmith.class, new Locksmith(snapshots, journals, approvals, breakglass, locks));
        parts.add(LiveSessions.class, new LiveSessions(bastion.oversight(), cluster));
    }

    /** Call it once the bastion is closed. */
    void sealJournal() {
        journal.note(new Event(Kind.NODE_STOPPED));
        journal.close();
        alerts.stopReportingFaults();
        outbox.close();
        siem.close();
    }
}
