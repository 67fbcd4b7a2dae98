package dev.glasskey.cluster;

import dev.glasskey.credential.Signer;
import dev.glasskey.journal.Alerts;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** This node's link to the others: one thread that reads notices from the database, and one that writes. */
public final class Cluster implements AutoCloseable {
    /** How long a notice waits if its NOTIFY is lost. */
    private static final Duration POLL = Duration.ofMillis(400);

    private static final Duration TICK = Duration.ofMillis(100);
    private static final Duration RETRY = Duration.ofMillis(500);
    private static final Duration PRUNING = Duration.ofSeconds(10);

    /** After a pause this long, notices may have been pruned unread. */
    private static final Duration LONGEST_GAP = Duration.ofSeconds(30);

    private static final Duration SPREADING = Duration.ofSeconds(2);
    /** Nodes that start together on an empty database cannot hear each other until one of them has made the tables. */
    private static final Duration FIRST_CONTACT = Duration.ofMinutes(1);

    private final Hub hub;
    private final String name;
    private final Alerts alerts;
    private final String run = UUID.randomUUID().toString();
    private final Semaphore work = new Semaphore(0);
    private final Queue<Hub.Notice> outgoing = new ConcurrentLinkedQueue<>();

    private final Thread reader = new Thread(this::read, "cluster reader");
    private final Thread writer = new Thread(this::write, "cluster writer");
    private final MessageSigner messages;
    private final Facts facts;
    private final Roll roll;
    private final Calls calls;
    private final LeaderLease leaderLease;
    private final Map<String, Consumer<String>> listeners = new ConcurrentHashMap<>();
    private final List<Runnable> onJoining = new CopyOnWriteArrayList<>();
    private volatile @Nullable Refusal readFault =
            new Refusal(Code.DATABASE_UNAVAILABLE, "This node has yet to reach the database.", "");
    private volatile @Nullable Refusal writeFault;
    private volatile long strangerAt = System.nanoTime() - PRUNING.toNanos();
    /** Whether it has listened for long enough to know that it is alone, or has long failed to. */
    private volatile boolean settled;

    private volatile boolean tried;

    private volatile boolean closed;

    /** @param mark a file that says that this node is one of several */
    public Cluster(Hub hub, String name, Signer signer, Path mark, Alerts alerts, Clock clock) {
        this.hub = hub;
        this.name = name;
        this.alerts = alerts;
        messages = new MessageSigner(signer);
        facts = new Facts(messages, clock, work::release);
        roll = new Roll(run, messages, mark);
        calls = new Calls(run, messages, roll, notice -> {
            outgoing.add(notice);
            work.release();
        });
        leaderLease = new LeaderLease(hub, run);
        listen(Hub.FACT, facts::hear);
        listen(Calls.QUESTION, calls::hearQuestion);
        listen(Calls.ANSWER, calls::hearAnswer);
        listen(Roll.TOPIC, envelope -> {
            if (!roll.hear(envelope)) {
                strangerAt = System.nanoTime();
            }
        });
    }

    public Facts facts() {
        return facts;
    }

    public Roll roll() {
        return roll;
    }

    public Calls calls() {
        return calls;
    }

    public Peer self() {
        return new Peer(run, name, leaderLease.isHeld());
    }

    /** The listener must not wait for the database. */
    public void listen(String topic, Consumer<String> listener) {
        listeners.put(topic, listener);
    }

    /** Told each time that notices are followed afresh, since some may have been missed. */
    public void onJoining(Runnable step) {
        onJoining.add(step);
    }

    /** Waits a moment for the facts, such as locks that were placed while this node was down. */
    public void start() {
        for (Thread thread : List.of(reader, writer)) {
            thread.setDaemon(true);
            thread.start();
        }
        within(SPREADING, () -> tried || readFault == null);
    }

    /** Why this node does not hear the others, or is not heard. */
    public Optional<Refusal> outage() {
        return Optional.ofNullable(readFault).or(() -> Optional.ofNullable(writeFault));
    }

    /** Whether a node with other keys uses the database. */
    public boolean hasStranger() {
        return System.nanoTime() - strangerAt < PRUNING.toNanos();
    }

    /** Whether this node is to do what only one may. A node that is alone needs no lease, and so no database. */
    public boolean leads() {
        return leaderLease.isHeld() || (!roll.hasCompany() && settled && !leaderLease.hasResigned());
    }

    /** Takes or renews a lease of this node's. A length of zero gives it up. It refuses while the database is away. */
    public boolean hold(String lease, Duration length) {
        outage().ifPresent(fault -> {
            throw fault;
        });
        return hub.hold(lease, run, length);
    }

    /** Waits a moment for the database to have this node's facts, and whatever else is named. Says whether no node can miss them. */
    public boolean spread(BooleanSupplier stored) {
        BooleanSupplier done = () -> facts.allSent() && stored.getAsBoolean();
        return !roll.hasCompany()
                || (within(SPREADING, () -> outage().isPresent() || done.getAsBoolean()) && done.getAsBoolean());
    }

    private static boolean within(Duration time, BooleanSupplier condition) {
        long end = System.nanoTime() + time.toNanos();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - end > 0) {
                return false;
            }
            LockSupport.parkNanos(Duration.ofMillis(2).toNanos());
        }
        return true;
    }

    private void read() {
        long began = System.nanoTime();
        while (!closed) {
            try {
                int keys = messages.keyVersion();
                connect();
                follow(keys);
            } catch (Throwable e) {
                disconnect(e);
                settled |= System.nanoTime() - began > FIRST_CONTACT.toNanos();
                LockSupport.parkNanos(RETRY.toNanos());
            }
        }
    }

    void connect() {
        facts.load(hub.open(), this::guard);
        onJoining.forEach(this::guard);
        settled = false;
        readFault = null;
        roll.greet();
    }

    void disconnect(Throwable cause) {
        readFault = Refusal.of(cause);
        tried = true;
        guard(roll::dropAll);
    }

    void hear(List<Hub.Notice> notices) {
        for (Hub.Notice notice : notices) {
            guard(() -> listeners.getOrDefault(notice.topic(), body -> {}).accept(notice.body()));
        }
    }

    /** Returns when it is time to load the facts afresh. */
    private void follow(int keys) {
        long began = System.nanoTime();
        for (long last = began; !closed && keys == messages.keyVersion(); ) {
            long asked = System.nanoTime();
            List<Hub.Notice> notices = hub.await(run, POLL);
            if (System.nanoTime() - last > LONGEST_GAP.toNanos()) {
                return;
            }
            last = asked;
            hear(notices);
            guard(roll::dropSilent);
            // By then any other node has answered this one's first beat.
            if (asked - began > SPREADING.toNanos()) {
                settled = true;
            }
        }
    }

    private void write() {
        long prunedAt = System.nanoTime();
        for (boolean last = false; !last; ) {
            try {
                if (work.tryAcquire((writeFault == null ? TICK : RETRY).toMillis(), TimeUnit.MILLISECONDS)) {
                    work.drainPermits();
                }
                last = closed;
                flush(last);
                if (readFault == null && System.nanoTime() - prunedAt > PRUNING.toNanos()) {
                    prunedAt = System.nanoTime();
                    facts.forgetExpired();
                    hub.prune();
                }
            } catch (InterruptedException e) {
                return;
            } catch (Throwable e) {
                writeFault = Refusal.of(e);
            }
        }
    }

    /** Questions and answers that cannot be sent now are dropped. */
    void flush(boolean leaving) {
        var notices = new ArrayList<Hub.Notice>();
        for (Hub.Notice next = outgoing.poll(); next != null; next = outgoing.poll()) {
            notices.add(next);
        }
        if (readFault == null) {
            send(notices, leaving);
        }
    }

    private void send(List<Hub.Notice> notices, boolean leaving) {
        if (facts.send(hub)) {
            work.release();
        }
        roll.beat(self(), leaving).ifPresent(notices::add);
        if (!notices.isEmpty()) {
            hub.post(notices);
            writeFault = null;
        }
        leaderLease.renew();
    }

    private void guard(Runnable step) {
        try {
            step.run();
        } catch (Throwable e) {
            alerts.log(Refusal.of(e).why());
        }
    }

    /** Lets another node lead. This one goes on hearing and answering. */
    public void resign() {
        leaderLease.resign();
        work.release();
    }

    /** Says goodbye, if the database takes that in a moment. */
    @Override
    public void close() {
        closed = true;
        resign();
        within(SPREADING, () -> !writer.isAlive());
        hub.close();
    }
}
