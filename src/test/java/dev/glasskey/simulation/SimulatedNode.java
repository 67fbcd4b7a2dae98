package dev.glasskey.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Matter;
import dev.glasskey.bastion.InProcessBastion;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.breakglass.Incidents;
import dev.glasskey.breakglass.Passes;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.cluster.Hub;
import dev.glasskey.cluster.SteppedCluster;
import dev.glasskey.connector.ticket.Tickets;
import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.Signer;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.grant.Memberships;
import dev.glasskey.grant.Roster;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.lock.Lockbox;
import dev.glasskey.lock.Locksmith;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.reload.SiteFollower;
import dev.glasskey.rig.MemoryDatabase;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteLoader;
import dev.glasskey.text.Id;
import dev.glasskey.token.Tokens;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;

/** One run of a node: the real parts, joined as a node joins them, with its jobs done only when it is told. */
final class SimulatedNode {
    final int index;
    final FaultyDisk disk;
    final Snapshots snapshots;
    final Journal journal;
    final SiteFollower site;
    final Approvals approvals;
    final Breakglass breakglass;
    final Memberships memberships;
    final Locksmith locksmith;
    final Tokens tokens;
    final InProcessBastion bastion;
    private final SteppedCluster cluster;

    /** The site's keys, which are slow to make and the same for every run. */
    record Keys(Signer tokens, Signer journal, CertificateAuthority breakglass) {
        static Keys in(Path directory) {
            return new Keys(
                    Signer.forTokens(directory),
                    Signer.forJournal(directory),
                    CertificateAuthority.forBreakglass(directory));
        }
    }

    /** What the nodes of one site share. */
    record Surroundings(Path site, Keys keys, MemoryDatabase database, Clock clock, boolean clustered) {}

    SimulatedNode(int index, FaultyDisk disk, Surroundings around) {
        this.index = index;
        this.disk = disk;
        var data = new DataDirectory(disk.root);
        var handle = new ClusterHandle();
        Alerts alerts = Sites.quietAlerts();
        snapshots = new Snapshots(Sites.snapshot(Site.EMPTY), around.clock());
        journal = new Journal(
                data.journal(),
                around.keys().journal(),
                around.clock(),
                alerts,
                writable -> snapshots.update(snapshot -> snapshot.withJournalWritable(writable)),
                disk.timed);
        journal.offer(new Event(Kind.NODE_STARTED).with("run", Id.random()));
        site = new SiteFollower(
                new SiteLoader(around.site(), data.snapshot(), new PolicyTests(), disk.timed),
                data.snapshot().resolve("versions.json"),
                snapshots,
                journal,
                alerts,
                disk.timed,
                handle);
        site.load();
        var lockbox = new Lockbox(data, snapshots, journal, alerts, disk.timed, handle);
        approvals = new Approvals(snapshots, journal, handle);
        var passes = new Passes(around.keys().breakglass(), around.keys().tokens());
        var incidents =
                new Incidents(data.snapshot().resolve("breakglass.json"), snapshots, alerts, disk.timed, handle);
        breakglass = new Breakglass(snapshots, journal, passes, incidents);
        var roster = new Roster(data.snapshot().resolve("grants.json"), snapshots, alerts, disk.timed, handle);
        memberships = new Memberships(snapshots, journal, approvals, roster, new Tickets(around.clock()));
        lockbox.afterPlacing(breakglass::closeVoid);
        lockbox.afterPlacing(memberships::revokeUnbacked);
        locksmith = new Locksmith(snapshots, new Journals(data, journal), approvals, breakglass, lockbox);
        tokens = new Tokens(around.keys().tokens(), passes, snapshots, journal);
        bastion = new InProcessBastion(snapshots, journal, approvals, breakglass);
        if (around.clustered()) {
            Hub hub = around.database().newConnection();
            var nodes =
                    new Cluster(hub, "node-" + index, around.keys().tokens(), data.company(), alerts, around.clock());
            handle.set(nodes);
            cluster = new SteppedCluster(nodes, hub);
        } else {
            cluster = null;
        }
        roster.loadFromDisk();
        roster.attach(around.database());
    }

    /** Says whether it heard anything from the others. */
    boolean exchange() {
        return cluster != null && cluster.exchange();
    }

    void sweep(boolean leads) {
        memberships.sync();
        approvals.lapseOverdue();
        breakglass.closeVoid();
        memberships.revokeUnbacked();
        breakglass.closeExpired(leads ? snapshots.now() : Instant.MIN);
        if (leads) {
            if (cluster != null) {
                cluster.send();
            }
            approvals.lapseOverdue(Matter.Home.DATABASE);
            memberships.expireOverdue();
        }
        memberships.sync();
    }

    void diskBecomes(FaultyDisk.State state) {
        awaitJournal();
        disk.become(state);
        if (state == FaultyDisk.State.WELL) {
            // The writer may still be giving up a write that hung, and until it has, events go ahead without it.
            for (int attempt = 0; !awaitJournal(); attempt++) {
                assertThat(attempt)
                        .as("tries until the journal is written again")
                        .isLessThan(500);
                Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(10));
            }
        }
    }

    /** The journal takes events in turn, and tries a failed disk again when one comes. */
    private boolean awaitJournal() {
        return journal.offer(new Event(Kind.LOGIN_REFUSED));
    }

    void crash() {
        awaitJournal();
        disk.become(FaultyDisk.State.DEAD);
        if (cluster != null) {
            cluster.fallSilent();
        }
        journal.close();
    }
}
