package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DurableFiles;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The end of the chain on disk. One thread at a time uses it. */
final class SegmentAppender implements Closeable {
    private final Path journal;
    private final long segmentSize;
    private final List<Event> findings = new ArrayList<>();
    private volatile Link last = Link.ORIGIN;
    private @Nullable Segment segment;

    private record Segment(Path path, Object identity, FileChannel file) {
        static Segment of(Path path, FileChannel file) throws IOException {
            return new Segment(
                    path, Files.readAttributes(path, BasicFileAttributes.class).fileKey(), file);
        }

        /** Writing on to a file that was removed, replaced or cut would be writing off the record. */
        boolean isUntouched() throws IOException {
            try {
                BasicFileAttributes now = Files.readAttributes(path, BasicFileAttributes.class);
                return identity.equals(now.fileKey()) && now.size() == file.position();
            } catch (NoSuchFileException e) {
                return false;
            }
        }
    }

    /** Finds where the chain ends, cuts off a torn last line, and compares the end with the signed head. */
    SegmentAppender(Path journal, Verifier verifier, long segmentSize) throws IOException {
        this.journal = journal;
        this.segmentSize = segmentSize;
        Path headFile = Segments.head(journal);
        Optional<Link> head = Files.exists(headFile)
                ? Link.verified(verifier, Purpose.HEAD, new String(Files.readAllBytes(headFile), UTF_8))
                : Optional.empty();
        List<Path> files = Segments.list(journal);
        var seen = new HashMap<Long, Link>();
        long signed = head.map(Link::seq).orElse(0L);
        // The head is in the last file, unless a crash came just after that file was begun.
        for (int at = files.size() - 1; at >= 0 && at >= files.size() - 2 && !seen.containsKey(signed); at--) {
            Segments.read(files.get(at), line -> {
                line.entry().map(Entry::link).ifPresent(link -> {
                    last = link.seq() > last.seq() ? link : last;
                    if (link.seq() == signed) {
                        seen.put(signed, link);
                    }
                });
                if (!line.whole()) {
                    repair(line);
                }
            });
        }
        // Signing on without a word would make a shortened journal look whole again.
        if (head.isEmpty() && last.seq() > 0) {
            findings.add(damaged("the signed head is missing, or is not signed by this node's key"));
        } else if (signed > 0 && !head.get().equals(seen.get(signed))) {
            findings.add(damaged("record " + signed + " was signed, and is now missing or changed"));
        }
        if (!files.isEmpty()) {
            Path newest = files.get(files.size() - 1);
            FileChannel file = FileChannel.open(newest, StandardOpenOption.WRITE);
            segment = Segment.of(newest, file.position(file.size()));
        }
    }

    private void repair(Segments.Line torn) throws IOException {
        try (FileChannel file = FileChannel.open(torn.file(), StandardOpenOption.WRITE)) {
            file.truncate(file.size() - torn.length()).force(true);
        }
        findings.add(new Event(Kind.JOURNAL_REPAIRED)
                .with(Field.FILE, String.valueOf(torn.file().getFileName()))
                .with(Field.DROPPED_BYTES, torn.length()));
    }

    private static Event damaged(String cause) {
        return new Event(Kind.JOURNAL_DAMAGED).with(Field.CAUSE, cause);
    }

    Link last() {
        return last;
    }

    /**
     * Writes the records with one write and one fsync, or none of them. Returns the findings that went in before them.
     *
     * @param commit asked once they are on disk. If it says no, they are taken back
     */
    List<Event> append(List<Map<String, Object>> records, Instant now, BooleanSupplier commit) throws IOException {
        FileChannel file = current();
        var bytes = new ByteArrayOutputStream();
        Link link = last;
        for (Map<String, Object> fields : Stream.concat(
                        findings.stream().map(finding -> finding.at(now)), records.stream())
                .toList()) {
            link = Entry.write(bytes, link, fields);
        }
        long start = file.position();
        try {
            DurableFiles.write(file, ByteBuffer.wrap(bytes.toByteArray()));
            file.force(false);
            if (!commit.getAsBoolean()) {
                throw new IOException("the write was given up");
            }
        } catch (IOException e) {
            file.truncate(start).position(start);
            throw e;
        }
        last = link;
        List<Event> written = List.copyOf(findings);
        findings.clear();
        return written;
    }

    private FileChannel current() throws IOException {
        if (segment != null) {
            boolean untouched = segment.isUntouched();
            if (untouched && segment.file().position() < segmentSize) {
                return segment.file();
            }
            if (!untouched) {
                findings.add(damaged(segment.path().getFileName() + " was changed while the node was writing it"));
            }
            close();
        }
        Path path = Segments.startingAt(journal, last.seq() + 1);
        Segment next = Segment.of(path, DurableFiles.createNew(path));
        segment = next;
        DurableFiles.syncName(path);
        return next.file();
    }

    @Override
    public void close() throws IOException {
        if (segment != null) {
            segment.file().close();
            segment = null;
        }
    }
}
