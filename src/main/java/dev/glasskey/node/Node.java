package dev.glasskey.node;

import com.google.common.base.Suppliers;
import dev.glasskey.bastion.wire.SideDoor;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.cluster.Hub;
import dev.glasskey.credential.Ring;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.drill.DrillClock;
import dev.glasskey.grant.Memberships;
import dev.glasskey.grant.Roster;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Journals;
import dev.glasskey.review.Archive;
import dev.glasskey.review.Depot;
import dev.glasskey.review.Mirror;
import dev.glasskey.review.Shipper;
import dev.glasskey.siem.Feeds;
import dev.glasskey.site.Network;
import dev.glasskey.site.SiteLoader;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.tls.PemFiles;
import dev.glasskey.tls.ServerCertificate;
import dev.glasskey.token.Tokens;
import dev.glasskey.verb.Components;
import dev.glasskey.verb.Desk;
import dev.glasskey.verb.Desks;
import dev.glasskey.verb.NodeStatus;
import dev.glasskey.verb.Verb;
import dev.glasskey.verb.Verbs;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One running Glasskey: an {@link EmergencyCore}, the {@link ServiceParts} of a full node, and their {@link Jobs}. */
public final class Node implements AutoCloseable {
    private final Closeable lock;
    private final EmergencyCore core;
    private final Scheduler scheduler;
    private final Jobs jobs;
    private final Components parts = new Components(() -> Optional.of(services().parts));
    private final Supplier<Desk> desk = Suppliers.memoize(() -> Desks.of(parts));
    private final List<Runnable> closers = new CopyOnWriteArrayList<>();
    private final Map<String, ServerCertificate> certificates = new ConcurrentHashMap<>();
    private volatile @Nullable ServiceParts services;
    private volatile @Nullable InetSocketAddress listening;
    private volatile Duration drain = Duration.ZERO;
    private volatile boolean closed;

    /** A full node. It takes over the lock on the data directory. Nothing is accepted until {@link #listen}. */
    public Node(SiteLoader loader, DataDirectory data, Closeable lock, Alerts alerts, Clock clock) {
        this(new EmergencyCore(loader, data, alerts, clock), lock, true);
    }

    /** The same with the emergency core alone: no database, no memberships and no other nodes. */
    public static Node standby(SiteLoader loader, DataDirectory data, Closeable lock, Alerts alerts, Clock clock) {
        return new Node(new EmergencyCore(loader, data, alerts, clock), lock, false);
    }

    private Node(EmergencyCore core, Closeable lock, boolean full) {
        this.core = core;
        this.lock = lock;
        scheduler = new Scheduler(core.alerts);
        core.addTo(parts);
        parts.add(
                NodeStatus.class,
                new NodeStatus(core.cluster::get, () -> !full || company().spread(), core.health::toldTo));
        jobs = new Jobs(scheduler, core, full ? company() : Leadership.ALONE);
        if (full) {
            core.health.includeDatabase(roster()::outage);
            var unused = desk();
        } else {
            jobs.onAStandby();
        }
        jobs.onEveryNode();
    }

    private ServiceParts services() {
        // Not the node's own monitor, which is held while it drains.
        synchronized (parts) {
            ServiceParts made = services;
            if (made == null) {
                made = new ServiceParts(core, () -> parts.get(Tokens.class));
                services = made;
            }
            return made;
        }
    }

    /** Makes it one of the nodes that share a database. Start the result before {@link #listen}. */
    public Cluster join(Hub hub, Depot depot, String name) throws IOException {
        var cluster = new Cluster(hub, name, core.keys.tokens(), core.data.company(), core.alerts, core.clock);
        var mirror = new Mirror(core.journals, depot, core.keys.journal(), core.alerts, core.clock);
        company().join(cluster, mirror);
        core.cluster.set(cluster);
        jobs.copyOtherNodes(mirror);
        return cluster;
    }

    /** For a part that the node does not make itself. */
    public ClusterHandle cluster() {
        return core.cluster;
    }

    public Verifier journalKeys() {
        return core.keys.journal().verifier();
    }

    public Company company() {
        return parts.get(Company.class);
    }

    /** With a depot, other nodes can copy what it ships. */
    public Shipper shipper(Archive archive, @Nullable Depot depot) {
        return new Shipper(
                core.journals,
                archive,
                depot == null ? null : new Shipper.Sharing(depot, core.keys.journal(), core.clock));
    }

    /** How long live sessions may go on once it is closing. */
    public void drainFor(Duration limit) {
        drain = limit;
    }

    /** For work that the node does not run itself, and that must not outlast the parts that it uses. */
    public void unlessClosing(Runnable work) {
        try {
            if (!closed) {
                work.run();
            }
        } catch (RuntimeException e) {
            if (!closed) {
                throw e;
            }
        }
    }

    public synchronized InetSocketAddress listen(InetSocketAddress address) {
        if (closed) {
            throw new Refusal(Code.SHUTTING_DOWN, "The node was stopped while it started.", "");
        }
        InetSocketAddress bound = core.bastion.listen(address, core.keys.host(), new Verbs(parts));
        listening = bound;
        core.outbox.start("glasskey at " + Network.spell(bound.getAddress()) + ":" + bound.getPort(), System::getenv);
        return bound;
    }

    /** For connections that come through the proxy. Call it once, after {@link #listen}. */
    public SideDoor openSideDoor() {
        return core.bastion.openSideDoor();
    }

    /** For a part that the node does not make itself, and that must end before the journal does. */
    public void onClose(Runnable step) {
        closers.add(step);
    }

    /** Keeps a listener's certificate up with its files. Whatever is wrong with them is alerted, and stops nothing. */
    public void followCertificate(String listener, PemFiles files) {
        var certificate = new ServerCertificate("--" + listener + "-cert", files, core.alerts, core.snapshots::now);
        certificates.put(listener, certificate);
        core.health.include(listener + " certificate", certificate::trouble);
        jobs.followCertificate(certificate);
    }

    /** Streams the journal to the site's SIEMs, under this node's name. A drill's spare does not: its journal is an import. */
    public void streamJournal(String name) {
        jobs.streamJournal(name);
    }

    public Feeds feeds() {
        return core.siem;
    }

    public Tally tally() {
        return core.tally;
    }

    /** By listener. */
    public Map<String, ServerCertificate> certificates() {
        return Map.copyOf(certificates);
    }

    public boolean acceptsSsh() {
        return listening != null;
    }

    public SshKey hostKey() {
        return core.keys.host().publicKey();
    }

    /** For a key that the node does not use itself, and whose rotation it should take up. */
    public void follow(Ring<?> ring) {
        core.keyRotation.follow(ring);
    }

    /** What {@link Verb#call} takes. */
    public Components parts() {
        return parts;
    }

    /** All of its parts. On a standby, this makes those that it has done without. */
    public Desk desk() {
        return desk.get();
    }

    public Journals journals() {
        return core.journals;
    }

    public Roster roster() {
        return parts.get(Roster.class);
    }

    /** Honours the grants that were live when the node last ran, and follows calendars and directories. A standby does neither. */
    public void keepMemberships() {
        roster().loadFromDisk();
        desk().memberships().revokeUnbacked();
        jobs.keepMemberships(roster(), desk().governance().connections());
    }

    /** Begins the expiry of memberships, the drills and the reading of the record. Call it after the first try at the database. */
    public void startServiceJobs(DrillClock drills) {
        jobs.inService(desk(), company(), drills, () -> closed);
    }

    /** Notes why the journal is not reaching the database, or with null that it is. */
    public void shipping(@Nullable Refusal fault) {
        core.health.shipping(fault);
    }

    /** Journals now what has run out, as the jobs do each second. Access does not depend on it. */
    public void sweep() {
        jobs.expireEmergencies();
        if (services != null) {
            jobs.expireMemberships(parts.get(Memberships.class));
        }
    }

    /** For a job of a part that the node does not make itself. */
    public void every(Duration period, Runnable job) {
        scheduler.every(period, period, job);
    }

    /** The parts that do not work now, each with a sentence. */
    public SortedMap<String, String> degraded() {
        return core.health.all();
    }

    /** Lets the live sessions drain, under every check as before. Then it ends the rest, and seals the journal. */
    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        listening = null;
        core.cluster.get().ifPresent(Cluster::resign);
        core.bastion.drain(drain);
        scheduler.close();
        closers.forEach(Runnable::run);
        core.bastion.close();
        Optional.ofNullable(services).ifPresent(ServiceParts::close);
        core.sealJournal();
        try {
            lock.close();
        } catch (IOException e) {
            // The process is ending, which frees the lock too.
        }
    }
}
