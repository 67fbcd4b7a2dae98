package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DiskTimeout;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.WriteBehind;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The journal's files, as its writer uses them. Each write runs on a thread of the disk's, and one that takes too long is
 * given up: it counts as failed, and is taken back if it ever returns. One thread calls this.
 */
final class ChainWriter {
    /** How long ordinary access waits. Giving up ends every ordinary session, which a moment's stall must not do. */
    static final Duration LIMIT = Duration.ofSeconds(10);

    private final Path directory;
    private final Signer signer;
    private final Clock clock;
    private final Alerts alerts;
    private final long segmentSize;
    private final Disk disk;
    private final WriteBehind sideFiles;

    private volatile @Nullable SegmentAppender tail;
    private boolean tried;
    private Future<?> latest = CompletableFuture.completedFuture(true);

    ChainWriter(Path directory, Signer signer, Clock clock, Alerts alerts, long segmentSize, Disk disk) {
        this.directory = directory;
        this.signer = signer;
        this.clock = clock;
        this.alerts = alerts;
        this.segmentSize = segmentSize;
        this.disk = disk;
        this.sideFiles = new WriteBehind(disk);
    }

    /** Finds the end of the chain. The first try reads whole files, and so has no limit. */
    void prepare() throws IOException {
        if (!tried) {
            tried = true;
            open();
        }
    }

    Link last() {
        SegmentAppender end = tail;
        return end == null ? Link.ORIGIN : end.last();
    }

    /** Writes all of the records or none. {@code onSlow} runs once the write has outlasted {@link Disk#PATIENCE}. */
    void append(List<Map<String, Object>> records, Instant now, Runnable onSlow) throws IOException {
        if (!latest.isDone()) {
            throw Disk.silentFor(LIMIT);
        }
        // Whichever side sets it first decides: the disk's thread that the write stands, or this one that it does not.
        var decided = new AtomicBoolean();
        CompletableFuture<List<Event>> write =
                disk.start(() -> open().append(records, now, () -> !decided.getAndSet(true)));
        latest = write;
        if (!disk.await(write, Disk.PATIENCE)) {
            onSlow.run();
            if (!disk.await(write, LIMIT.minus(Disk.PATIENCE)) && !decided.getAndSet(true)) {
                throw Disk.silentFor(LIMIT);
            }
        }
        for (Event finding : Disk.resultOf(write)) {
            if (finding.kind() == Kind.JOURNAL_DAMAGED) {
                alerts.raise("The journal is damaged: " + finding.at(now).get("cause") + ".");
            }
        }
    }

    /** Signs the newest record as the journal's head. */
    void replaceHead() {
        byte[] head = headAt(last());
        sideFiles.submit(() -> {
            try {
                DurableFiles.replace(Segments.head(directory), head);
            } catch (IOException e) {
                // Records are still being written, so this is no reason to stop access.
                alerts.raise("The journal's signed head cannot be replaced: " + Refusal.causeOf(e) + ".");
            }
        });
    }

    /** Whether the node last stopped with events in its memory alone. */
    boolean wasHolding() {
        return Files.exists(Segments.holding(directory));
    }

    void noteHolding(boolean holding) {
        Path mark = Segments.holding(directory);
        sideFiles.submit(() -> {
            if (holding) {
                DurableFiles.mark(mark);
            } else if (!DurableFiles.remove(mark) && Files.exists(mark)) {
                alerts.log(mark + " could not be removed.");
            }
        });
    }

    void close() {
        SegmentAppender end = tail;
        if (end != null) {
            new DiskTimeout(disk, LIMIT).closeLater(end);
        }
        disk.drain(latest.isDone() ? LIMIT : Duration.ZERO);
    }

    private SegmentAppender open() throws IOException {
        SegmentAppender end = tail;
        if (end == null) {
            if (Segments.list(directory).isEmpty() && !Files.exists(Segments.head(directory))) {
                DurableFiles.replace(Segments.head(directory), headAt(Link.ORIGIN));
            }
            // A standby may have signed on with a key that was retired meanwhile, and must still start.
            end = new SegmentAppender(directory, signer.verifier().vouchedFor(head -> true), segmentSize);
            tail = end;
        }
        return end;
    }

    private byte[] headAt(Link link) {
        return (link.sign(signer, Purpose.HEAD, clock.instant()) + "\n").getBytes(UTF_8);
    }
}
