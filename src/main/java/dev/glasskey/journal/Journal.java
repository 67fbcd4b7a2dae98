package dev.glasskey.journal;

import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.data.Disk;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Appends events durably. One thread writes, and all that has queued up behind an fsync shares the next one. While the
 * disk refuses or hangs, ordinary events fail, urgent ones go to stderr and are held, and the write is tried again each
 * second.
 */
public final class Journal implements AutoCloseable {
    private static final Duration CHECKPOINT_INTERVAL = Duration.ofSeconds(10);
    private static final long SEGMENT_SIZE = 32L * Sizes.MIB;
    private static final String GAP =
            "The node stopped while it held events that it could not journal. They are only in its stderr and its alerts: look there for emergencies to review and secrets to rotate.";

    /** {@code told} is set by whoever tells the listener of it, which is done once. */
    private record Queued(
            Map<String, Object> fields, boolean urgent, CompletableFuture<Boolean> done, AtomicBoolean told) {}

    private final ChainWriter chain;
    private final Signer signer;
    private final Clock clock;
    private final Alerts alerts;
    private final Consumer<Boolean> onWritable;
    private final Thread writer = new Thread(this::writeUntilClosed, "journal");
    private final List<Queued> queue = new ArrayList<>();
    private final Redactor redactor = new Redactor();
    private final RefusalLimiter refusals = new RefusalLimiter();
    private final HeldEvents held = new HeldEvents();
    private volatile Consumer<Map<String, Object>> listener = event -> {};
    private volatile long written;
    private boolean closed;

    /** Whether the write under way has outlasted what urgent events wait. */
    private boolean slow;

    // The writer's own.
    private boolean gap;
    private volatile @Nullable Refusal failure;
    private long signedSeq;
    private Instant signedAt = Instant.EPOCH;

    /** @param onWritable told when the journal stops taking writes, and when it takes them again */
    public Journal(Path directory, Signer signer, Clock clock, Alerts alerts, Consumer<Boolean> onWritable) {
        this(directory, signer, clock, alerts, onWritable, Disk.REAL);
    }

    public Journal(Path directory, Signer signer, Clock clock, Alerts alerts, Consumer<Boolean> onWritable, Disk disk) {
        this(new ChainWriter(directory, signer, clock, alerts, SEGMENT_SIZE, disk), signer, clock, alerts, onWritable);
    }

    Journal(Path directory, Signer signer, Clock clock, Alerts alerts, Consumer<Boolean> onWritable, long segmentSize) {
        this(
                new ChainWriter(directory, signer, clock, alerts, segmentSize, Disk.REAL),
                signer,
                clock,
                alerts,
                onWritable);
    }

    private Journal(ChainWriter chain, Signer signer, Clock clock, Alerts alerts, Consumer<Boolean> onWritable) {
        this.chain = chain;
        this.signer = signer;
        this.clock = clock;
        this.alerts = alerts;
        this.onWritable = onWritable;
        gap = chain.wasHolding();
        writer.setDaemon(true);
        writer.start();
    }

    /** Completes with true when the event is on disk, or with false when an urgent one goes ahead without that. */
    public CompletableFuture<Boolean> append(Event event) {
        return enqueue(event.at(clock.instant(), redactor), event.isUrgent());
    }

    private CompletableFuture<Boolean> enqueue(Map<String, Object> fields, boolean urgent) {
        var queued = new Queued(fields, urgent, new CompletableFuture<>(), new AtomicBoolean());
        boolean tooLate;
        boolean goesAhead;
        synchronized (this) {
            tooLate = closed;
            goesAhead = urgent && (closed || slow);
            if (!closed) {
                queue.add(queued);
                notifyAll();
            }
        }
        if (goesAhead) {
            release(queued);
        } else if (tooLate) {
            queued.done()
                    .completeExceptionally(
                            new Refusal(Code.SHUTTING_DOWN, "This node is shutting down.", "Try again shortly."));
        }
        return queued.done();
    }

    /** Returns when the event is on disk. Call it before the action, which a refusal must then prevent. */
    public void record(Event event) {
        try {
            append(event).join();
        } catch (CompletionException e) {
            throw Refusal.of(e);
        }
    }

    /** Records a refusal, which stands whether or not it can be written, and returns it to be thrown. */
    public Refusal refused(Event event, Refusal refusal) {
        limited(event.because(refusal)).ifPresent(CompletableFuture::join);
        return refusal;
    }

    /** The same, under a token by which an auditor can look it up. One that is merely counted has no token. */
    public Refusal denied(Event event, Refusal refusal) {
        Id token = Id.random();
        Optional<CompletableFuture<Boolean>> recorded =
                limited(event.with(Field.DENIAL, token).because(refusal));
        recorded.ifPresent(CompletableFuture::join);
        return recorded.isPresent() ? refusal.withToken(token.value()) : refusal;
    }

    /** As {@link #note}, for what a caller who is refused can set off as often as they like. */
    public void noteLimited(Event event) {
        var unused = limited(event);
    }

    /** Empty past the allowance. The listener hears of it even then, so that a flood hides nothing from a tripwire. */
    private Optional<CompletableFuture<Boolean>> limited(Event event) {
        Instant now = clock.instant();
        refusals.summaries(now, false).forEach(this::note);
        Map<String, Object> fields = Event.shortened(event.at(now, redactor));
        if (refusals.admits(event.kind(), fields, now)) {
            return Optional.of(enqueue(fields, true));
        }
        tell(fields);
        return Optional.empty();
    }

    /** For something that has already happened. Says whether the event is on disk, and not merely held. */
    public boolean offer(Event event) {
        return append(event.urgent()).join();
    }

    /** The listener hears of each event that takes effect, before its action, whether it is on disk or not. Any thread may call it. */
    public void onEvent(Consumer<Map<String, Object>> next) {
        listener = next;
    }

    /** The urgent events that are not on disk yet. */
    List<Entry> held() {
        return held.all().stream().map(Entry::unwritten).toList();
    }

    public Redactor redactor() {
        return redactor;
    }

    /** False from a failed write until one succeeds. */
    public boolean isWritable() {
        return failure == null;
    }

    /** The number of the last record that is on disk for good. */
    public long written() {
        return written;
    }

    /** For an event that nothing waits on. */
    public void note(Event event) {
        var unused = append(event.urgent());
    }

    private void writeUntilClosed() {
        boolean last = false;
        while (!last) {
            var batch = new ArrayList<Queued>();
            synchronized (this) {
                awaitWork();
                batch.addAll(queue);
                queue.clear();
                last = closed;
            }
            try {
                write(batch);
                // They are on disk, whatever becomes of the checkpoint.
                batch.clear();
                checkpoint(last);
                refusals.summaries(clock.instant(), false).forEach(this::note);
            } catch (Throwable e) {
                fail(batch, e);
            }
        }
        chain.close();
    }

    @SuppressWarnings("WaitNotInLoop") // waking with nothing to do is how checkpoints and retries get their turn
    private void awaitWork() {
        try {
            if (queue.isEmpty() && !closed) {
                wait(1000);
            }
        } catch (InterruptedException e) {
            closed = true;
        }
    }

    private void write(List<Queued> batch) throws IOException {
        Instant now = clock.instant();
        chain.prepare();
        var records = new ArrayList<Map<String, Object>>();
        if (gap) {
            records.add(new Event(Kind.JOURNAL_GAP).with(Field.CAUSE, GAP).at(now));
        }
        List<Map<String, Object>> waited = held.all();
        records.addAll(waited);
        if (failure != null) {
            records.add(new Event(Kind.JOURNAL_RESUMED)
                    .with(Field.CAUSE, failure.why())
                    .with(Field.HELD, waited.size())
                    .with(Field.LOST, held.lost())
                    .at(now));
        }
        batch.forEach(queued -> records.add(queued.fields()));
        if (!records.isEmpty()) {
            appendAll(records, batch, now);
        }
        held.clear();
        if (gap) {
            alerts.raise(GAP);
        }
        if (gap || !waited.isEmpty()) {
            chain.noteHolding(false);
        }
        gap = false;
        if (failure != null) {
            failure = null;
            onWritable.accept(true);
            alerts.allClear("The journal can be written again, and ordinary access is back.");
        }
        for (Queued queued : batch) {
            if (!queued.told().getAndSet(true)) {
                tell(queued.fields());
                queued.done().complete(true);
            }
        }
    }

    private void appendAll(List<Map<String, Object>> records, List<Queued> batch, Instant now) throws IOException {
        try {
            chain.append(records, now, () -> stopWaiting(batch));
            written = chain.last().seq();
        } finally {
            synchronized (this) {
                slow = false;
            }
        }
    }

    /** Lets urgent events go ahead while the disk takes its time. They keep their places, and are written or held in turn. */
    private void stopWaiting(List<Queued> batch) {
        var waiting = new ArrayList<>(batch);
        synchronized (this) {
            slow = true;
            waiting.addAll(queue);
        }
        waiting.stream().filter(Queued::urgent).forEach(this::release);
    }

    private void checkpoint(boolean last) throws IOException {
        Instant now = clock.instant();
        Link end = chain.last();
        boolean due = last || Duration.between(signedAt, now).abs().compareTo(CHECKPOINT_INTERVAL) >= 0;
        if (due && end.seq() > signedSeq) {
            Map<String, Object> record = new Event(Kind.JOURNAL_CHECKPOINT)
                    .with(Field.JWS, end.sign(signer, Purpose.CHECKPOINT, now))
                    .at(now);
            appendAll(List.of(record), List.of(), now);
            tell(record);
            signedSeq = chain.last().seq();
            signedAt = now;
            chain.replaceHead();
        }
    }

    private void tell(Map<String, Object> fields) {
        try {
            listener.accept(fields);
        } catch (Throwable e) {
            alerts.log(Refusal.of(e).why());
        }
    }

    private void fail(List<Queued> batch, Throwable cause) {
        Refusal refusal = new Refusal(
                Code.JOURNAL_UNAVAILABLE,
                "The journal cannot be written: " + Refusal.causeOf(cause) + ".",
                "Until it can, only breakglass works.");
        if (failure == null) {
            onWritable.accept(false);
            alerts.raise(String.valueOf(refusal.getMessage()));
        }
        failure = refusal;
        if (held.isEmpty() && batch.stream().anyMatch(Queued::urgent)) {
            chain.noteHolding(true);
        }
        for (Queued queued : batch) {
            if (queued.urgent()) {
                held.add(queued.fields());
                release(queued);
            } else {
                queued.done().completeExceptionally(refusal);
            }
        }
    }

    /** Lets the action of an urgent event go ahead, with only stderr as its record so far. */
    private void release(Queued queued) {
        if (!queued.told().getAndSet(true)) {
            alerts.log("not journaled: " + Json.write(queued.fields()));
            tell(queued.fields());
            queued.done().complete(false);
        }
    }

    /** Writes what is queued, and a last checkpoint. */
    @Override
    public void close() {
        refusals.summaries(clock.instant(), true).forEach(this::note);
        synchronized (this) {
            closed = true;
            notifyAll();
        }
        try {
            writer.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
