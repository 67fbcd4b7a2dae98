package dev.glasskey.lock;

import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.cluster.Facts;
import dev.glasskey.cluster.Shelf;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.WriteBehind;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Lock;
import dev.glasskey.policy.Locks;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The store of locks: in the snapshot, on disk, and shared with other nodes through the database or the keys directory.  */
public final class Lockbox {
    private final LockFiles own;
    private final LockFiles shared;
    private final Snapshots snapshots;
    private final Journal journal;
    private final Alerts alerts;
    private final Map<Id, Lock> placed = new ConcurrentHashMap<>();
    private final Set<Id> lifted = ConcurrentHashMap.newKeySet();

    private final WriteBehind writes;
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private volatile @Nullable Topics shelves;

    private record Topics(Shelf<Lock> placed, Shelf<Id> lifted) {}

    public Lockbox(DataDirectory data, Snapshots snapshots, Journal journal, Alerts alerts) {
        this(data, snapshots, journal, alerts, Disk.REAL, new ClusterHandle());
    }

    public Lockbox(
            DataDirectory data, Snapshots snapshots, Journal journal, Alerts alerts, Disk disk, ClusterHandle cluster) {
        this.writes = new WriteBehind(disk);
        this.own = new LockFiles(data.locks());
        this.shared = new LockFiles(data.sharedLocks());
        this.snapshots = snapshots;
        this.journal = journal;
        this.alerts = alerts;
        try {
            // Made now, while there is room for a directory.
            DurableFiles.directory(own.directory());
        } catch (IOException e) {
            // Then it holds none, and placing one says so.
        }
        try {
            LockFiles.Found found = own.read(id -> false);
            found.placed().forEach(lock -> placed.put(lock.id(), lock));
            lifted.addAll(found.lifted());
        } catch (IOException e) {
            alerts.raise("The locks in " + own.directory() + " cannot be read: " + Refusal.causeOf(e) + ".");
        }
        publish();
        poll();
        cluster.whenClustered(nodes -> join(nodes.facts()));
    }

    /** The step is run after each lock that comes into force, wherever it was placed. */
    public void afterPlacing(Runnable step) {
        listeners.add(step);
    }

    /** The lifts come first, so that a node which catches up puts no old lock in force for a moment. */
    public void join(Facts facts) {
        Shelf<Id> lifts = facts.shelf("lock lifted", Id.class, (key, id) -> lift(id, new Event(Kind.LOCK_LIFTED)));
        shelves = new Topics(
                facts.shelf("lock", Lock.class, (key, lock) -> place(lock, new Event(Kind.LOCK_PLACED))), lifts);
        lifted.forEach(this::share);
        placed.keySet().forEach(this::share);
    }

    private void share(Id id) {
        Topics to = shelves;
        Lock lock = placed.get(id);
        if (to != null && lifted.contains(id)) {
            to.lifted().put(id.value(), id, Instant.EPOCH, null);
        } else if (to != null && lock != null) {
            to.placed().put(id.value(), lock, Instant.EPOCH, lock.until());
        }
    }

    /** The directories are read outside the monitor: one that hangs must not hold up a lock that is placed here. */
    public void poll() {
        for (LockFiles files : List.of(own, shared)) {
            try {
                LockFiles.Found found = files.read(placed::containsKey);
                found.lifted().forEach(id -> lift(id, new Event(Kind.LOCK_LIFTED)));
                found.placed().forEach(lock -> place(lock, new Event(Kind.LOCK_PLACED)));
            } catch (IOException e) {
                // What is known stays in force, and this is tried again.
            }
        }
    }

    void place(Lock lock, Event event) {
        synchronized (this) {
            if (placed.containsKey(lock.id())) {
                return;
            }
            if (!lifted.contains(lock.id())) {
                journal.offer(describe(event, lock)
                        .with(Field.MARKS, lock.marks())
                        .with(Field.REASON, lock.reason())
                        .with(Field.UNTIL, lock.until()));
            }
            placed.put(lock.id(), lock);
            publish();
        }
        save(lock.id(), files -> files.add(lock));
        listeners.forEach(Runnable::run);
    }

    void lift(Id id, Event event) {
        synchronized (this) {
            if (lifted.contains(id)) {
                return;
            }
            Optional.ofNullable(placed.get(id)).ifPresent(lock -> journal.offer(describe(event, lock)));
            lifted.add(id);
            publish();
        }
        save(id, files -> files.lift(id));
    }

    private static Event describe(Event event, Lock lock) {
        return event.with(Field.LOCK, lock.id())
                .with(Field.SUBJECT, lock.subject())
                .with(Field.NAME, lock.name());
    }

    private void save(Id id, Predicate<LockFiles> write) {
        share(id);
        writes.submit(() -> write(id, write));
    }

    private void write(Id id, Predicate<LockFiles> write) {
        boolean here = write.test(own);
        boolean there = write.test(shared);
        if (!here && !there) {
            alerts.raise("The change to lock " + id + " cannot be written, and will not outlive a restart.");
        } else if (!there && shelves == null) {
            alerts.log(shared.directory() + " cannot be written, so other nodes do not learn of lock " + id + ".");
        }
    }

    private void publish() {
        var locks = new Locks(placed.values().stream()
                .filter(lock -> !lifted.contains(lock.id()))
                .toList());
        snapshots.update(snapshot -> snapshot.withLocks(locks));
    }
}
