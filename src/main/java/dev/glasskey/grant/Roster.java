package dev.glasskey.grant;

import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.cluster.Hub;
import dev.glasskey.data.Disk;
import dev.glasskey.journal.Alerts;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * This node's cache of memberships, which it keeps in step with the database. Nothing is granted unless the database has
 * it. An end takes effect at once, and is kept on the node's disk until the database has it too.
 */
public final class Roster {
    /** How long one of several nodes that has just started waits for the database, before it goes by its own disk. */
    private static final Duration FIRST_TRY = Duration.ofSeconds(30);

    private static final int BATCH = 500;

    private final Snapshots snapshots;
    private final Alerts alerts;
    private final MembershipCache cache;
    private final LastSync lastSync;
    private final long started = System.nanoTime();

    /** Held across a database call, which an end must never wait for. */
    private final ReentrantReadWriteLock syncing = new ReentrantReadWriteLock();

    private final Set<Id> changed = ConcurrentHashMap.newKeySet();
    private final AtomicBoolean behind = new AtomicBoolean(true);
    private final Object exchanging = new Object();

    /** One waiting turn is enough, since it will see all that has come by then. */
    private final Executor follower = new ThreadPoolExecutor(
            0,
            1,
            10,
            TimeUnit.SECONDS,
            new ArrayBlockingQueue<>(1),
            new DefaultThreadFactory("roster", true),
            new ThreadPoolExecutor.DiscardPolicy());

    private volatile @Nullable Ledger ledger;
    private volatile @Nullable Cluster cluster;
    private volatile Consumer<Membership> listener = membership -> {};
    private volatile @Nullable Refusal away = noDatabase();
    private volatile boolean outageAnnounced;
    private volatile boolean tried;
    private volatile boolean counting;
    private volatile @Nullable String stale;

    public Roster(Path file, Snapshots snapshots, Alerts alerts) {
        this(file, snapshots, alerts, Disk.REAL, new ClusterHandle());
    }

    public Roster(Path file, Snapshots snapshots, Alerts alerts, Disk disk, ClusterHandle nodes) {
        this.snapshots = snapshots;
        this.alerts = alerts;
        this.cache = new MembershipCache(file, snapshots, alerts, disk);
        this.lastSync = new LastSync(file.resolveSibling("heard"), disk);
        nodes.whenClustered(this::join);
    }

    public static Refusal noDatabase() {
        return new Refusal(
                Code.DATABASE_UNAVAILABLE,
                "This node has no database connection: it is a standby, or is still starting.",
                "Memberships cannot be changed here now. Breakglass works without one.");
    }

    /** Follows the changes that other nodes make. */
    public void join(Cluster nodes) {
        cluster = nodes;
        nodes.onJoining(() -> behind.set(true));
        nodes.listen(Hub.MEMBERSHIP, id -> {
            changed.add(Id.parse(id));
            hurry();
        });
    }

    /** Honours the grants that were live when the node last ran, until the database can say. */
    public void loadFromDisk() {
        review();
        cache.loadFromDisk();
    }

    public void attach(Ledger database) {
        ledger = database;
    }

    /** Told of each membership that was read from the database because it may have changed. */
    void onNews(Consumer<Membership> next) {
        listener = next;
    }

    /** Why the database cannot be used now. */
    public Optional<Refusal> outage() {
        return Optional.ofNullable(away);
    }

    /** A sentence, while grants do not count because revocations may have been missed. */
    public Optional<String> staleness() {
        return Optional.ofNullable(stale);
    }

    /** Whether the snapshot has every grant that the database does. */
    public boolean isCurrent() {
        return counting && away == null;
    }

    /** Whether the database has every end. */
    public boolean isStored() {
        return cache.unsent().isEmpty();
    }

    /** Withholds the grants while this node may have missed a revocation. It waits for nothing. */
    public synchronized void review() {
        boolean company = company().isPresent();
        boolean young = System.nanoTime() - started < FIRST_TRY.toNanos();
        boolean starting = young && !tried;
        Optional<String> exceeded = lastSync.exceeded(snapshots.site(), company, snapshots.now())
                .map(limit -> "This node has not heard from the database for " + Durations.format(limit)
                        + ", so memberships do not count on it. Use another node, or breakglass.");
        cache.withhold(exceeded.isPresent() || (company && starting));
        counting = tried && exceeded.isEmpty();
        // A new node, or one that has just reached the database, may need a while until it also hears the notices.
        boolean joining = stale == null && !outageAnnounced && (young || !lastSync.hasEverHeard());
        if (!starting && !joining) {
            if (exceeded.isPresent() && stale == null) {
                alerts.raise(exceeded.get());
            } else if (exceeded.isEmpty() && stale != null) {
                alerts.allClear("Memberships count on this node again.");
            }
            stale = exceeded.orElse(null);
        }
    }

    /** The cluster, if other nodes are in it. */
    Optional<Cluster> company() {
        return Optional.ofNullable(cluster).filter(nodes -> nodes.roll().hasCompany());
    }

    Collection<Membership> all() {
        return cache.all();
    }

    /** It asks only this node. */
    Optional<Membership> known(Id id) {
        return cache.find(id);
    }

    Optional<Membership> find(Id id) {
        Ledger database = ledger;
        return known(id)
                .or(() -> database == null || away != null
                        ? Optional.empty()
                        : database.find(List.of(id)).stream().findFirst());
    }

    void requireDatabase() {
        Refusal outage = away;
        if (outage != null) {
            throw outage;
        }
    }

    /** Stores a pending or active membership, and only then lets it count. */
    void save(Membership membership) {
        requireDatabase();
        Optional<Membership> before = known(membership.id());
        syncing.readLock().lock();
        try {
            Objects.requireNonNull(ledger)
                    .save(membership, before.map(Membership::approvers).orElse(List.of()));
            cache.put(membership);
        } catch (Refusal refusal) {
            if (refusal.code() != Code.DATABASE_UNAVAILABLE) {
                throw refusal;
            }
            lost(refusal);
            // The write may have gone through unheard. A request whose id no one was told must not come alive later.
            if (before.isEmpty()) {
                cache.put(membership.ended(Membership.State.WITHDRAWN));
                throw refusal;
            }
            throw new Refusal(
                    refusal.code(),
                    refusal.why(),
                    "The vote may have been stored. `show` tells once the database is back.");
        } finally {
            syncing.readLock().unlock();
        }
    }

    void end(Membership ended) {
        cache.put(ended);
        hurry();
    }

    /** Reads one afresh, if the database answers. */
    void refresh(Id id) {
        withDatabase(database -> learn(database, List.of(id)));
    }

    /** Hands over this node's ends and takes in the others' changes. After an outage, takes the database's word for what is live. */
    void sync() {
        Ledger database = ledger;
        if (database == null) {
            return;
        }
        try {
            Instant now = snapshots.now();
            database.connect();
            if (behind.getAndSet(false) || away != null) {
                reload(database);
            }
            exchange(database);
            if (company().flatMap(Cluster::outage).isEmpty() && !behind.get()) {
                lastSync.heardAt(now);
            }
        } catch (Refusal refusal) {
            lost(refusal);
        }
        tried = true;
        review();
    }

    private void hurry() {
        follower.execute(() -> withDatabase(this::exchange));
    }

    private void withDatabase(Consumer<Ledger> work) {
        Ledger database = ledger;
        try {
            if (database != null && away == null) {
                work.accept(database);
            }
        } catch (Refusal refusal) {
            lost(refusal);
        }
    }

    private void exchange(Ledger database) {
        synchronized (exchanging) {
            for (Membership ended : cache.unsent()) {
                database.save(ended, List.of());
                // A read that began before the end was stored must not bring it back to life.
                exclusively(() -> cache.sent(ended.id()));
            }
            while (!changed.isEmpty()) {
                List<Id> ids = changed.stream().limit(BATCH).toList();
                ids.forEach(changed::remove);
                learn(database, ids);
            }
        }
    }

    private void learn(Ledger database, List<Id> ids) {
        var stored = new ArrayList<Membership>();
        exclusively(() -> {
            stored.addAll(database.find(ids));
            cache.learn(stored);
        });
        // Outside the lock: the listener waits for a request's vote, which may be waiting to save.
        stored.forEach(listener);
    }

    private void reload(Ledger database) {
        exclusively(() -> {
            cache.replace(database.live());
            if (outageAnnounced) {
                outageAnnounced = false;
                alerts.allClear("The database is back.");
            }
            away = null;
        });
    }

    private void exclusively(Runnable step) {
        syncing.writeLock().lock();
        try {
            step.run();
        } finally {
            syncing.writeLock().unlock();
        }
    }

    private void lost(Refusal refusal) {
        if (!outageAnnounced) {
            outageAnnounced = true;
            alerts.raise(refusal.why());
        }
        away = refusal;
    }
}
