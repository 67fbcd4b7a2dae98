package dev.glasskey.recording;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.data.Disk;
import dev.glasskey.data.DiskTimeout;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Redactor;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The directory of recordings. A file is {@code ID.open} until its digest is in the journal, and {@code ID.rec} after. */
public final class Recordings {
    public static final String DIGEST = "recording_sha256";
    private static final String OPEN = ".open";
    private static final String SEALED = ".rec";

    /** How long an ordinary session waits for a write. Its event loop waits too, and others share that. */
    private static final Duration ORDINARY_PATIENCE = Duration.ofSeconds(5);

    /** A sync takes as long as the recording is large, and only that session's end waits for it. */
    private static final Duration ORDINARY_SYNC = Duration.ofMinutes(1);

    private final Path directory;
    private final DiskTimeout disk;
    /** Apart from the writes, so that a slow sync cuts no other session. */
    private final DiskTimeout syncs;

    public Recordings(Path directory) {
        this(directory, new DiskTimeout(Disk.REAL, ORDINARY_PATIENCE), new DiskTimeout(Disk.REAL, ORDINARY_SYNC));
    }

    Recordings(Path directory, DiskTimeout disk, DiskTimeout syncs) {
        this.directory = directory;
        this.disk = disk;
        this.syncs = syncs;
    }

    /** The same directory for breakglass sessions, which give up on the disk sooner. Keep the result: it remembers a disk that hangs. */
    public Recordings forBreakglass() {
        return new Recordings(
                directory, new DiskTimeout(Disk.REAL, Disk.PATIENCE), new DiskTimeout(Disk.REAL, Disk.PATIENCE));
    }

    /** An id that no recording has. */
    public Id freshId() {
        return disk.tryRead(() -> Stream.generate(Id::random)
                        .filter(id -> fileOf(id).isEmpty())
                        .findFirst()
                        .orElseThrow())
                .orElseGet(Id::random);
    }

    public Recording start(Header header, long streamKept, Redactor redactor, Clock clock) throws IOException {
        return new Recording(directory.resolve(header.session() + OPEN), header, streamKept, redactor, clock, disk);
    }

    /** Drops the recording of a session that never began. */
    public void discard(Recording recording) throws IOException {
        recording.discard();
    }

    /** Journals the end of a session with its recording's digest. */
    public void seal(Recording recording, Event ended, Journal journal) throws IOException {
        try {
            recording.close(ended, syncs);
        } catch (IOException e) {
            sealLater(recording, journal.append(ended.urgent()), journal);
            throw e;
        }
        seal(recording.path(), ended, journal);
    }

    /** Tries each second, until the disk answers and the session's end is on it. A restart would do the same. */
    private void sealLater(Recording recording, CompletableFuture<Boolean> ended, Journal journal) {
        CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, Runnable::run).execute(() -> {
            if (!ended.isDone() || !disk.isAnswering() || !syncs.isAnswering() || !journal.isWritable()) {
                sealLater(recording, ended, journal);
                return;
            }
            var unused = Disk.REAL.start(() -> {
                try {
                    sealLate(recording, ended.join(), journal);
                } catch (NoSuchFileException gone) {
                    return false;
                } catch (IOException e) {
                    sealLater(recording, ended, journal);
                }
                return true;
            });
        });
    }

    private void sealLate(Recording recording, boolean endIsJournaled, Journal journal) throws IOException {
        try (FileChannel file = FileChannel.open(recording.path(), StandardOpenOption.WRITE)) {
            file.force(false);
        }
        if (recording.isDigested() && endIsJournaled) {
            rename(recording.path());
        } else {
            sealLeftOpen(
                    recording.path(), "Its recording could not be sealed when it ended, and is sealed now.", journal);
        }
    }

    /** Ends the sessions that a crash left open. Call it before any new one starts. */
    public void reconcile(Journal journal) throws IOException {
        for (Path file : DurableFiles.list(directory, OPEN)) {
            sealLeftOpen(file, "The node stopped before the session's recording was sealed.", journal);
        }
    }

    private void sealLeftOpen(Path file, String cause, Journal journal) throws IOException {
        var ended = new Event(Kind.SESSION_ENDED);
        try (var playback = new Playback(file)) {
            ended.with(Field.PERSON, playback.header().person())
                    .with(Field.TARGET, playback.header().target())
                    .with(Field.LOGIN, playback.header().login());
        } catch (IOException e) {
            ended.with(Field.NOTE, Refusal.causeOf(e));
        }
        seal(
                file,
                ended.with(Field.SESSION, new Id(idOf(file)))
                        .with(Field.CAUSE, cause)
                        .with(Field.RECORDING_SHA256, Sha256.of(file)),
                journal);
    }

    private void seal(Path file, Event ended, Journal journal) throws IOException {
        // While the journal is down the file stays open, so that a restart seals it if the held event is lost.
        if (journal.offer(ended)) {
            rename(file);
        }
    }

    private void rename(Path file) throws IOException {
        disk.call(() -> Files.move(file, directory.resolve(idOf(file) + SEALED), StandardCopyOption.ATOMIC_MOVE));
    }

    /** Removes the sealed recordings that ended before a moment, each after its removal is on the record. */
    public void removeBefore(Instant limit, Journal journal) throws IOException {
        for (Path file : DurableFiles.list(directory, SEALED)) {
            if (Files.getLastModifiedTime(file).toInstant().isBefore(limit)) {
                journal.record(new Event(Kind.RECORDING_REMOVED)
                        .with(Field.SESSION, new Id(idOf(file)))
                        .with(Field.CAUSE, "retention")
                        .with(Field.ENDED_BEFORE, limit));
                Files.delete(file);
            }
        }
    }

    public Playback play(Id session) throws IOException {
        return new Playback(
                fileOf(session)
                        .orElseThrow(
                                () -> new Refusal(
                                        Code.NOT_FOUND,
                                        "There is no recording " + session + " in " + directory + ".",
                                        "`glasskey audit --kind session.started` lists the sessions, and `--kind recording.removed` the recordings that were removed.")));
    }

    public boolean has(Id session) {
        return fileOf(session).isPresent();
    }

    /** A short session's stdout, as text. */
    public String outputOf(Id session) throws IOException {
        var output = new ByteArrayOutputStream();
        try (Playback playback = play(session)) {
            for (var next = playback.next(); next.isPresent(); next = playback.next()) {
                output.writeBytes(
                        next.get().track() == Track.OUTPUT ? next.get().bytes() : new byte[0]);
            }
        }
        return output.toString(UTF_8);
    }

    public Optional<Path> fileOf(Id session) {
        return Stream.of(OPEN, SEALED)
                .map(ending -> directory.resolve(session + ending))
                .filter(Files::exists)
                .findFirst();
    }

    List<String> sealed() throws IOException {
        return DurableFiles.list(directory, SEALED).stream()
                .map(Recordings::idOf)
                .toList();
    }

    private static String idOf(Path file) {
        return String.valueOf(file.getFileName()).replaceFirst("\\.\\w+$", "");
    }

    /** Adds to the copy of another node's recording. A part may come twice. */
    public void copyPart(Id session, long place, byte[] bytes) throws IOException {
        if (!Files.exists(directory.resolve(session + SEALED))) {
            Path path = directory.resolve(session + OPEN);
            DurableFiles.mark(path);
            try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
                DurableFiles.write(file.position(place), ByteBuffer.wrap(bytes));
                file.force(false);
            }
        }
    }

    /** The copy takes the time of the session's end, by which its age is told. */
    public void sealCopy(Id session, Instant ended) throws IOException {
        Path path = directory.resolve(session + OPEN);
        if (Files.exists(path)) {
            Files.setLastModifiedTime(path, FileTime.from(ended));
            Files.move(path, directory.resolve(session + SEALED), StandardCopyOption.ATOMIC_MOVE);
        }
    }

    public void removeCopy(Id session) throws IOException {
        Files.deleteIfExists(directory.resolve(session + SEALED));
    }
}
