package dev.glasskey.node;

import dev.glasskey.alert.Announcer;
import dev.glasskey.alert.Outbox;
import dev.glasskey.alert.Tripwires;
import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Matter;
import dev.glasskey.approval.Switchboard;
import dev.glasskey.bastion.Bastion;
import dev.glasskey.bastion.HostAddresses;
import dev.glasskey.bastion.Services;
import dev.glasskey.bastion.wire.SideDoor;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.breakglass.Incidents;
import dev.glasskey.breakglass.Passes;
import dev.glasskey.breakglass.ReleasedSecrets;
import dev.glasskey.breakglass.Secrets;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.Hub;
import dev.glasskey.connector.ticket.Tickets;
import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.DrillKeys;
import dev.glasskey.credential.HostKeys;
import dev.glasskey.credential.Ring;
import dev.glasskey.credential.Seal;
import dev.glasskey.credential.Signer;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.Disk;
import dev.glasskey.drill.Drills;
import dev.glasskey.drill.Readiness;
import dev.glasskey.explain.Explanations;
import dev.glasskey.grant.Connections;
import dev.glasskey.grant.Memberships;
import dev.glasskey.grant.Roster;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Segments;
import dev.glasskey.lock.Lockbox;
import dev.glasskey.lock.Locksmith;
import dev.glasskey.mining.advice.StandingAdvice;
import dev.glasskey.policy.Snapshot;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.recording.Recordings;
import dev.glasskey.reload.SiteFollower;
import dev.glasskey.review.Archive;
import dev.glasskey.review.Depot;
import dev.glasskey.review.Mirror;
import dev.glasskey.review.Reviews;
import dev.glasskey.review.Shipper;
import dev.glasskey.siem.Feeds;
import dev.glasskey.signin.AppSessions;
import dev.glasskey.signin.Browsers;
import dev.glasskey.signin.Devices;
import dev.glasskey.signin.SingleSignOn;
import dev.glasskey.site.Network;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteLoader;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.tls.PemFiles;
import dev.glasskey.tls.ServerCertificate;
import dev.glasskey.token.Tokens;
import dev.glasskey.verb.Annals;
import dev.glasskey.verb.Desk;
import dev.glasskey.verb.Governance;
import dev.glasskey.verb.LiveSessions;
import dev.glasskey.verb.Verbs;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** One running Glasskey: the emergency path, the verbs, and room for a database. */
public final class Node implements AutoCloseable {
    private static final Duration SITE_POLL = Duration.ofMillis(200);
    private static final Duration MIRROR_POLL = Duration.ofMillis(400);
    private static final Duration SLOW_POLL = Duration.ofSeconds(1);

    private final Closeable lock;
    private final DataDirectory data;
    private final Alerts alerts;
    private final Scheduler scheduler;
    private final HealthReport health;
    private final Snapshots snapshots;
    private final Journal journal;
    private final SiteFollower site;
    private final Outbox outbox;
    private final HostAddresses addresses;
    private final Roster roster;
    private final Connections connections;
    private final Company company;
    private final Lockbox lockbox;
    private final Incidents incidents;
    private final Signer tokenSigner;
    private final Signer journalSigner;
    private final Clock clock;
    private final Bastion bastion;
    private final HostKeys hostKeys;
    private final KeyRotationWatcher keys;
    private final Desk desk;
    private volatile @Nullable InetSocketAddress listening;
    private volatile Duration drain = Duration.ZERO;

    private final List<Runnable> closers = new CopyOnWriteArrayList<>();
    private final Map<String, ServerCertificate> certificates = new ConcurrentHashMap<>();
    private final ClonedNodeDetector clones = new ClonedNodeDetector();
    private final Tally tally = new Tally();
    private final Feeds feeds;
    private volatile boolean closed;

    /** Takes over the lock on the data directory. Nothing is accepted until {@link #listen}. */
    public Node(SiteLoader loader, DataDirectory data, Closeable lock, Alerts alerts, Clock clock) {
        this.lock = lock;
        this.data = data;
        this.alerts = alerts;
        this.clock = clock;
        scheduler = new Scheduler(alerts);
        hostKeys = new HostKeys(data.keys());
        tokenSigner = Signer.forTokens(data.keys());
        CertificateAuthority emergencies = CertificateAuthority.forBreakglass(data.keys());
        var passes = new Passes(emergencies, tokenSigner);
        CertificateAuthority authority = CertificateAuthority.forTargets(data.keys());

        snapshots = new Snapshots(Snapshot.of(Site.EMPTY, DrillKeys.load(data.keys())), clock);
        outbox = new Outbox(data.outbox(), snapshots, alerts, clock);
        journalSigner = Signer.forJournal(data.keys());
        journal = new Journal(
                data.journal(),
                journalSigner,
                clock,
                alerts,
                writable -> snapshots.update(snapshot -> snapshot.withJournalWritable(writable)));
        journal.onEvent(new Announcer(alerts, snapshots::site, clock)
                .andThen(new Tripwires(snapshots, journal))
                .andThen(tally));
        feeds = new Feeds(journals(), alerts, clock, SLOW_POLL);
        // The random id sets this journal's first record apart from any other's.
        journal.note(new Event(Kind.NODE_STARTED).with(Field.RUN, Id.random()));
        site = new SiteFollower(loader, data.snapshot().resolve("versions.json"), snapshots, journal, alerts);
        site.load();
        lockbox = new Lockbox(data, snapshots, journal, alerts);
        var recordings = new Recordings(data.recordings());
        try {
            recordings.reconcile(journal);
        } catch (IOException e) {
            alerts.raise("The recordings that were left open could not be sealed: " + Refusal.causeOf(e) + ".");
        }

        var approvals = new Approvals(snapshots, journal);
        incidents = new Incidents(data.snapshot().resolve("breakglass.json"), snapshots, alerts);
        var breakglass = new Breakglass(snapshots, journal, passes, incidents);
        var readiness = new Readiness(snapshots, journals());
        addresses = new HostAddresses(data.snapshot().resolve("addresses.json"));
        roster = new Roster(data.snapshot().resolve("grants.json"), snapshots, alerts);
        company = new Company(roster, clones);
        connections = new Connections(loader.directory(), data, snapshots, journal, alerts, clock);
        health = new HealthReport(snapshots, roster, connections, outbox, addresses);
        bastion = new Bastion(new Services(
                snapshots,
                journal,
                alerts,
                approvals,
                breakglass,
                passes,
                authority,
                recordings,
                addresses,
                data.spool(),
                clock));
        var seal = new Seal(data.keys());
        var released = new ReleasedSecrets(data, snapshots, journal.redactor(), seal, Disk.REAL);
        // The journals may take long to read, and breakglass must not wait for that.
        released.refresh(Set::of);
        var memberships = new Memberships(snapshots, journal, approvals, roster, new Tickets(clock));
        lockbox.afterPlacing(breakglass::closeVoid);
        lockbox.afterPlacing(memberships::revokeUnbacked);
        breakglass.closeVoid();
        var reviews = new Reviews(snapshots, journals(), journalSigner);
        var tokens = new Tokens(tokenSigner, passes, snapshots, journal);
        var browsers = new Browsers(snapshots, journal, tokens);
        desk = new Desk(
                snapshots,
                alerts,
                approvals,
                memberships,
                breakglass,
                reviews,
                new Secrets(snapshots, journal, approvals, breakglass, seal, released),
                new Drills(
                        snapshots,
                        journals(),
                        readiness,
                        outbox,
                        () -> roster.outage().isEmpty()),
                readiness,
                tokens,
                new LiveSessions(bastion.oversight()),
                journal,
                new Governance(
                        new Locksmith(snapshots, journals(), approvals, breakglass, lockbox),
                        site,
                        new Explanations(snapshots, journals()),
                        connections,
                        new StandingAdvice(loader.directory(), data, clock)),
                browsers,
                new AppSessions(snapshots, browsers),
                new SingleSignOn(snapshots, journal, browsers),
                new Devices(snapshots, journals(), approvals),
                Annals.of(snapshots, journals(), approvals, reviews),
                company::cluster,
                company::spread,
                health::toldTo);
        keys = new KeyRotationWatcher(
                journal,
                alerts,
                List.of(
                        authority.ring(),
                        emergencies.ring(),
                        hostKeys.ring(),
                        tokenSigner.ring(),
                        journalSigner.ring()));
        health.include(site::troubles);
        health.include(feeds::troubles);
        health.include(company::troubles);
        health.include("keys", keys::trouble);

        every(SLOW_POLL, keys::poll);
        every(SITE_POLL, site::poll);
        every(SITE_POLL, lockbox::poll);
        scheduler.every(SLOW_POLL, Duration.ZERO, () -> released.refresh(readiness::releasedSecrets));
        every(SLOW_POLL, new RecordingRetention(snapshots, journals(), alerts, company::leads));
        every(SITE_POLL, () -> addresses.refresh(snapshots.site().fleet(), snapshots.now()));
    }

    /** Makes it one of the nodes that share a database. Start the result before {@link #listen}, once any other part has joined it. */
    public Cluster join(Hub hub, Depot depot, String name) throws IOException {
        var cluster = new Cluster(hub, name, tokenSigner, data.company(), alerts, clock);
        var mirror = new Mirror(journals(), depot, journalSigner, alerts, clock);
        company.join(cluster, mirror);
        Segments.identity(data.journal())
                .ifPresent(identity -> clones.join(cluster, identity, clock.instant(), alerts));
        lockbox.join(cluster.facts());
        incidents.join(cluster.facts());
        site.join(cluster.facts());
        roster.join(cluster);
        outbox.join(cluster);
        connections.join(cluster);
        desk.sessions().join(cluster);
        desk.browsers().join(cluster);
        desk.appSessions().join(cluster);
        desk.devices().join(cluster);
        desk.approvals()
                .seekWith(List.of(
                        desk.memberships()::seek, new Switchboard(snapshots, desk.approvals(), cluster)::lookFor));
        every(MIRROR_POLL, mirror::follow);
        return cluster;
    }

    public Verifier journalKeys() {
        return journalSigner.verifier();
    }

    public Company company() {
        return company;
    }

    /** With a depot, other nodes can copy what it ships. */
    public Shipper shipper(Archive archive, @Nullable Depot depot) {
        return new Shipper(
                journals(), archive, depot == null ? null : new Shipper.Sharing(depot, journalSigner, clock));
    }

    /** How long live sessions may go on once it is closing. */
    public void drainFor(Duration limit) {
        drain = limit;
    }

    /** Whether it has begun to stop. */
    public boolean isClosing() {
        return closed;
    }

    /** For a chore that the node does not run itself, and that must not outlast the parts that it uses. */
    public void unlessClosing(Runnable chore) {
        try {
            if (!closed) {
                chore.run();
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
        InetSocketAddress bound = bastion.listen(address, hostKeys, new Verbs(desk));
        listening = bound;
        outbox.start("glasskey at " + Network.spell(bound.getAddress()) + ":" + bound.getPort(), System::getenv);
        return bound;
    }

    /** For connections that come through the proxy. Call it once, after {@link #listen}. */
    public SideDoor openSideDoor() {
        return bastion.openSideDoor();
    }

    /** For a part that the node does not make itself, and that must end before the journal does. */
    public void onClose(Runnable step) {
        closers.add(step);
    }

    /** Keeps a listener's certificate up with its files. Whatever is wrong with them is alerted, and stops nothing. */
    public void followCertificate(String listener, PemFiles files) {
        var certificate = new ServerCertificate("--" + listener + "-cert", files, alerts, snapshots::now);
        certificates.put(listener, certificate);
        health.include(listener + " certificate", certificate::trouble);
        every(SLOW_POLL, certificate::poll);
    }

    /** Streams the journal to the site's SIEMs, under this node's name. A drill's spare does not: its journal is an import. */
    public void streamJournal(String name) {
        every(SITE_POLL, () -> feeds.follow(snapshots.site().fleet().siem(), name));
    }

    public Feeds feeds() {
        return feeds;
    }

    public Tally tally() {
        return tally;
    }

    /** By listener. */
    public Map<String, ServerCertificate> certificates() {
        return Map.copyOf(certificates);
    }

    public boolean acceptsSsh() {
        return listening != null;
    }

    public SshKey hostKey() {
        return hostKeys.publicKey();
    }

    /** For a key that the node does not use itself, and whose rotation it should take up. */
    public void follow(Ring<?> ring) {
        keys.follow(ring);
    }

    public Desk desk() {
        return desk;
    }

    public Journals journals() {
        return new Journals(data, journal);
    }

    public Roster roster() {
        return roster;
    }

    /** Honours the grants that were live when the node last ran, and follows calendars and directories. A standby does neither. */
    public void keepMemberships() {
        roster.loadFromDisk();
        desk.memberships().revokeUnbacked();
        every(SITE_POLL, roster::review);
        scheduler.every(SLOW_POLL, Duration.ZERO, () -> connections.tick(company.leads()));
    }

    /** Notes why the journal is not reaching the database, or with null that it is. */
    public void shipping(@Nullable Refusal fault) {
        health.shipping(fault);
    }

    /** Journals what has run out. Access does not depend on this having run. */
    public void sweep() {
        desk.approvals().lapseOverdue();
        desk.breakglass().closeVoid();
        desk.memberships().revokeUnbacked();
        desk.breakglass().closeExpired(company.othersExpiries(snapshots.now()));
        if (company.leads()) {
            desk.approvals().lapseOverdue(Matter.Home.DATABASE);
            desk.memberships().expireOverdue();
        }
    }

    /** For chores that must not wait for Quarkus, or that run where there is none. */
    public void every(Duration period, Runnable chore) {
        scheduler.every(period, period, chore);
    }

    /** The parts that do not work now, each with a sentence. */
    public SortedMap<String, String> degraded() {
        return health.all();
    }

    /** Lets the live sessions drain, under every check as before. Then it ends the rest, and seals the journal. */
    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        listening = null;
        company.cluster().ifPresent(Cluster::resign);
        bastion.drain(drain);
        scheduler.close();
        closers.forEach(Runnable::run);
        bastion.close();
        desk.annals().close();
        connections.close();
        company.close();
        journal.note(new Event(Kind.NODE_STOPPED));
        journal.close();
        alerts.stopReportingFaults();
        outbox.close();
        feeds.close();
        try {
            lock.close();
        } catch (IOException e) {
            // The process is ending, which frees the lock too.
        }
    }
}
