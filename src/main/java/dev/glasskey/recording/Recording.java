package dev.glasskey.recording;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.data.DiskTimeout;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Redactor;
import dev.glasskey.text.Json;
import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * One session's recording while it is written. A frame is a tag byte, the milliseconds since the start (8 bytes), a
 * length (4 bytes) and that many bytes. Each goes to the file at once, so a crash of the node loses none.
 */
public final class Recording {
    static final byte[] MAGIC = "glasskey recording 1\n".getBytes(US_ASCII);
    static final int FRAME_HEAD = 13;

    private final Path path;
    private final FileChannel file;
    private final Instant started;
    private final Clock clock;
    private final long streamKept;
    private final MaskedFrames masked;
    private final DiskTimeout disk;
    private final Sha256 digest = new Sha256();
    private final Map<Track, Tally> tallies = new EnumMap<>(Track.class);

    private boolean digested;

    /** All that passed on one track, of which the first {@code kept} bytes are in the recording. */
    public record Total(
            @JsonProperty("bytes") long bytes,
            @JsonProperty("kept") long kept,
            @JsonProperty("sha256") String sha256) {}

    private static final class Tally {
        final Sha256 digest = new Sha256();
        long bytes;
        long kept;
    }

    Recording(Path path, Header header, long streamKept, Redactor redactor, Clock clock, DiskTimeout disk)
            throws IOException {
        this.disk = disk;
        this.path = path;
        this.started = header.started();
        this.clock = clock;
        this.streamKept = streamKept;
        this.masked = new MaskedFrames(redactor);
        byte[] first = framed(Track.HEADER, millis(), Json.write(header).getBytes(UTF_8));
        this.file = disk.call(() -> create(first), this::delete);
    }

    private FileChannel create(byte[] header) throws IOException {
        FileChannel created = DurableFiles.createNew(path);
        try {
            write(created, MAGIC);
            write(created, header);
            return created;
        } catch (IOException e) {
            delete(created);
            throw e;
        }
    }

    private void delete(FileChannel created) {
        disk.closeLater(created);
        DurableFiles.remove(path);
    }

    /** Drops the recording of a session that never began. */
    void discard() throws IOException {
        disk.closeLater(file);
        disk.call(() -> Files.deleteIfExists(path));
    }

    /** Records bytes of a stream: all of them if {@code whole}, and otherwise the stream's beginning. */
    public synchronized void stream(Track track, byte[] bytes, int offset, int length, boolean whole)
            throws IOException {
        Tally tally = tallies.computeIfAbsent(track, unused -> new Tally());
        int kept = whole ? length : (int) Math.max(0, Math.min(length, streamKept - tally.bytes));
        write(masked.stream(track, millis(), bytes, offset, length, kept));
        tally.digest.add(bytes, offset, length);
        tally.bytes += length;
        tally.kept += kept;
    }

    public synchronized void note(Track track, String text) throws IOException {
        write(masked.note(track, millis(), text));
    }

    private void write(List<MaskedFrames.Frame> frames) throws IOException {
        for (MaskedFrames.Frame each : frames) {
            byte[] frame = framed(each.track(), each.millis(), each.bytes());
            disk.call(() -> write(file, frame));
        }
    }

    private long millis() {
        return Math.max(0, Duration.between(started, clock.instant()).toMillis());
    }

    private static byte[] framed(Track track, long millis, byte[] bytes) {
        return ByteBuffer.allocate(FRAME_HEAD + bytes.length)
                .put(track.tag())
                .putLong(millis)
                .putInt(bytes.length)
                .put(bytes)
                .array();
    }

    /** The digest follows the file, also where the write returns after its caller has given up. */
    private boolean write(FileChannel to, byte[] bytes) throws IOException {
        long start = to.position();
        try {
            DurableFiles.write(to, ByteBuffer.wrap(bytes));
        } catch (IOException e) {
            // Half a frame would hide whatever is written once the disk has room again.
            to.truncate(start).position(start);
            throw e;
        }
        digest.add(bytes, 0, bytes.length);
        return true;
    }

    /** Closes the file, and adds its digest and the totals to the event that ends the session. */
    synchronized Event close(Event ended, DiskTimeout syncs) throws IOException {
        tallies.forEach((track, tally) -> ended.with(
                track == Track.INPUT ? Field.STDIN : track == Track.OUTPUT ? Field.STDOUT : Field.STDERR,
                new Total(tally.bytes, tally.kept, tally.digest.hex())));
        try {
            write(masked.flush());
            disk.requireAnswering();
            syncs.call(() -> {
                file.force(false);
                return true;
            });
        } finally {
            disk.closeLater(file);
            // While a write is stuck, no one knows what the file will hold. The next start seals it.
            disk.requireAnswering();
            ended.with(Field.RECORDING_SHA256, digest.hex());
            digested = true;
        }
        return ended;
    }

    Path path() {
        return path;
    }

    /** Whether {@link #close} got as far as the digest. */
    synchronized boolean isDigested() {
        return digested;
    }
}
