package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Appends events durably. One thread writes, and all that has queued up behind an fsync shares the next one. While the
 * disk refuses, ordinary events fail, urgent ones go to stderr and are held, and the write is tried again each second.
 */
public final class Journal implements AutoCloseable {
    private static final Duration CHECKPOINT_INTERVAL = Duration.ofSeconds(10);
    private static final long SEGMENT_SIZE = 32L * Sizes.MIB;
    private static final int MOST_HELD = 10_000;

    private static final String GAP =
            "The node stopped while it held events that it could not journal. They are only in its stderr and its alerts: look there for emergencies to review and secrets to rotate.";

    private record Queued(Map<String, Object> fields, boolean urgent, CompletableFuture<Boolean> done) {}

    private final Path directory;
    private final Signer signer;
    private final Clock clock;
    private final Alerts alerts;
    private final Consumer<Boolean> onWritable;
    private final long segmentSize;
    private final Thread writer = new Thread(this::writeUntilClosed, "journal");
    private final List<Queued> queue = new ArrayList<>();
    private final Redactor redactor = new Redactor();
    private volatile Consumer<Map<String, Object>> listener = event -> {};
    private volatile long written;
    private boolean closed;

    // The writer's own.
    private final Queue<Map<String, Object>> held = new LinkedBlockingQueue<>(MOST_HELD);
    private boolean gap;
    private long lost;
    private @Nullable Tail tail;
    private @Nullable Refusal failure;
    private long signedSeq;
    private Instant signedAt = Instant.MIN;

    /** @param onWritable told when the journal stops taking writes, and when it takes them again */
    public Journal(Path directory, Signer signer, Clock clock, Alerts alerts, Consumer<Boolean> onWritable) {
        this(directory, signer, clock, alerts, onWritable, SEGMENT_SIZE);
    }

    Journal(Path directory, Signer signer, Clock clock, Alerts alerts, Consumer<Boolean> onWritable, long segmentSize) {
        this.directory = directory;
        this.signer = signer;
        this.clock = clock;
        this.alerts = alerts;
        this.onWritable = onWritable;
        this.segmentSize = segmentSize;
        gap = Files.exists(Segments.holding(directory));
        writer.setDaemon(true);
        writer.start();
    }

    /** Completes, on the writer's thread, with true when the event is on disk, or with false when an urgent one is held. */
    public synchronized CompletableFuture<Boolean> append(Event event) {
        var queued = new Queued(event.at(clock.instant(), redactor::mask), event.isUrgent(), new CompletableFuture<>());
        if (closed) {
            settleUnwritten(
                    queued, new Refusal(Code.SHUTTING_DOWN, "This node is shutting down.", "Try again shortly."));
        } else {
            queue.add(queued);
            notifyAll();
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
        record(event.because(refusal).urgent());
        return refusal;
    }

    /** The same, under a token by which an auditor can look it up. */
    public Refusal denied(Event event, Refusal refusal) {
        Id token = Id.random();
        return refused(event.with("denial", token), refusal).withToken(token.value());
    }

    /** For something that has already happened. Says whether the event is on disk, and not merely held. */
    public boolean offer(Event event) {
        return append(event.urgent()).join();
    }

    /** The listener hears of each event that takes effect, on the writer's thread and before its action, whether it is on disk or held. */
    public void onEvent(Consumer<Map<String, Object>> next) {
        listener = next;
    }

    /** The urgent events that are not on disk yet. */
    List<Entry> held() {
        return held.stream().map(Entry::unwritten).toList();
    }

    public Redactor redactor() {
        return redactor;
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
            List<Queued> batch;
            synchronized (this) {
                awaitWork();
                batch = List.copyOf(queue);
                queue.clear();
                last = closed;
            }
            try {
                write(batch, last);
            } catch (IOException | RuntimeException e) {
                fail(batch, e);
            }
        }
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

    private void write(List<Queued> batch, boolean last) throws IOException {
        Instant now = clock.instant();
        Tail end = open();
        var records = new ArrayList<Map<String, Object>>();
        if (gap) {
            records.add(new Event(Kind.JOURNAL_GAP).with("cause", GAP).at(now));
        }
        records.addAll(held);
        if (failure != null) {
            records.add(new Event(Kind.JOURNAL_RESUMED)
                    .with("cause", failure.why())
                    .with("held", held.size())
                    .with("lost", lost)
                    .at(now));
        }
        batch.forEach(queued -> records.add(queued.fields()));
        if (!records.isEmpty()) {
            append(end, records, now);
        }
        if (gap) {
            alerts.raise(GAP);
        }
        boolean marked = gap || !held.isEmpty();
        gap = false;
        held.clear();
        lost = 0;
        if (marked && !Segments.holding(directory).toFile().delete()) {
            alerts.log(Segments.holding(directory) + " could not be removed.");
        }
        if (failure != null) {
            failure = null;
            onWritable.accept(true);
            alerts.allClear("The journal can be written again, and ordinary access is back.");
        }
        for (Queued queued : batch) {
            tell(queued.fields());
            queued.done().complete(true);
        }
        if (end.last().seq() > signedSeq && (last || !now.isBefore(signedAt.plus(CHECKPOINT_INTERVAL)))) {
            checkpoint(end, now);
        }
        if (last) {
            end.close();
        }
    }

    private Tail open() throws IOException {
        if (tail == null) {
            if (Segments.list(directory).isEmpty() && !Files.exists(Segments.head(directory))) {
                writeHead(Link.ORIGIN);
            }
            // A standby may have signed on with a key that was retired meanwhile, and must still start.
            tail = new Tail(directory, signer.verifier().vouchedFor(head -> true), segmentSize);
        }
        return tail;
    }

    private void append(Tail end, List<Map<String, Object>> records, Instant now) throws IOException {
        List<Event> findings = end.append(records, now);
        written = end.last().seq();
        for (Event finding : findings) {
            if (finding.kind() == Kind.JOURNAL_DAMAGED) {
                alerts.raise("The journal is damaged: " + finding.at(now).get("cause") + ".");
            }
        }
    }

    private void checkpoint(Tail end, Instant now) throws IOException {
        Map<String, Object> record = new Event(Kind.JOURNAL_CHECKPOINT)
                .with("jws", end.last().sign(signer, Purpose.CHECKPOINT, now))
                .at(now);
        append(end, List.of(record), now);
        tell(record);
        signedSeq = end.last().seq();
        signedAt = now;
        try {
            writeHead(end.last());
        } catch (IOException e) {
            // Records are still being written, so this is no reason to stop access.
            alerts.raise("The journal's signed head cannot be replaced: " + Refusal.causeOf(e) + ".");
        }
    }

    private void tell(Map<String, Object> fields) {
        try {
            listener.accept(fields);
        } catch (RuntimeException e) {
            alerts.log(Refusal.of(e).why());
        }
    }

    private void writeHead(Link link) throws IOException {
        DurableFiles.replace(
                Segments.head(directory), (link.sign(signer, Purpose.HEAD, clock.instant()) + "\n").getBytes(UTF_8));
    }

    private void fail(List<Queued> batch, Exception cause) {
        Refusal refusal = new Refusal(
                Code.JOURNAL_UNAVAILABLE,
                "The journal cannot be written: " + Refusal.causeOf(cause) + ".",
                "Until it can, only breakglass works.");
        if (failure == null) {
            onWritable.accept(false);
            alerts.raise(String.valueOf(refusal.getMessage()));
        }
        failure = refusal;
        for (Queued queued : batch) {
            if (queued.urgent() && !queued.done().isDone()) {
                if (held.isEmpty()) {
                    DurableFiles.mark(Segments.holding(directory));
                }
                lost += held.offer(queued.fields()) ? 0 : 1;
            }
            settleUnwritten(queued, refusal);
        }
    }

    private void settleUnwritten(Queued queued, Refusal refusal) {
        if (!queued.urgent()) {
            queued.done().completeExceptionally(refusal);
        } else if (!queued.done().isDone()) {
            alerts.log("not journaled: " + Json.write(queued.fields()));
            tell(queued.fields());
            queued.done().complete(false);
        }
    }

    /** Writes what is queued, and a last checkpoint. */
    @Override
    public void close() {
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
