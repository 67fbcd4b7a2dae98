package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Another node's journal, as it arrives. Records are checked against the chain, and count only once a signature covers
 * them. So whoever can write where they come from can hold them back, but cannot make any up.
 */
public final class Copy {
    private static final long SEGMENT_SIZE = 32L * Sizes.MIB;

    private final Path journal;
    private final Verifier verifier;
    private Position signed;
    private Position end;

    /** A record, and the length of its file up to there. */
    private record Position(
            @JsonProperty("link") Link link,
            @JsonProperty("segment") long segment,
            @JsonProperty("length") long length) {}

    /** Cuts off what an earlier run left unsigned. */
    public Copy(Path journal, Verifier verifier) throws IOException {
        this.journal = journal;
        this.verifier = verifier;
        signed = markOf(journal);
        end = signed;
        for (Path file : Segments.list(journal)) {
            int order = file.compareTo(Segments.startingAt(journal, signed.segment()));
            if (order > 0) {
                Files.delete(file);
            } else if (order == 0) {
                try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
                    channel.truncate(signed.length());
                }
            }
        }
    }

    /** What a journal's owner gives out, so that copies count up to this record. */
    public static String headAt(Link link, Signer signer, Instant now) {
        return link.sign(signer, Purpose.HEAD, now);
    }

    /** The number of the last record that counts in the copy in this directory. */
    static long signedIn(Path journal) {
        return markOf(journal).link().seq();
    }

    private static Position markOf(Path journal) {
        try {
            return Json.read(Files.readAllBytes(journal.resolve("signed.json")), Position.class);
        } catch (IOException e) {
            return new Position(Link.ORIGIN, 1, 0);
        }
    }

    /** The number of the last record that has arrived. */
    public long last() {
        return end.link().seq();
    }

    public long signed() {
        return signed.link().seq();
    }

    /** Refuses unless the lines go on from the last. After a refusal or a failure, make a new one. */
    public List<Entry> append(List<String> lines) throws IOException {
        var entries = new ArrayList<Entry>();
        var bytes = new ByteArrayOutputStream();
        Link last = end.link();
        for (String text : lines) {
            byte[] line = text.getBytes(UTF_8);
            Link before = last;
            Entry entry = Entry.parse(line)
                    .filter(found -> found.matchesItsHash()
                            && text.indexOf('\n') < 0
                            && found.link().seq() == before.seq() + 1
                            && found.text(Field.PREV).equals(before.hash()))
                    .orElseThrow(() -> bad("Record " + (before.seq() + 1) + " is missing or was changed."));
            entries.add(entry);
            last = entry.link();
            bytes.writeBytes(line);
            bytes.write('\n');
        }
        Position from = end.length() < SEGMENT_SIZE ? end : new Position(end.link(), last() + 1, 0);
        Path path = Segments.startingAt(journal, from.segment());
        DurableFiles.mark(path);
        try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
            DurableFiles.write(file.position(from.length()), ByteBuffer.wrap(bytes.toByteArray()));
            file.force(false);
        }
        end = new Position(last, from.segment(), from.length() + bytes.size());
        return entries;
    }

    /** Refuses unless the head signs the last record that has arrived. */
    public void requireSignedBy(String head) {
        if (!Link.verified(verifier, Purpose.HEAD, head).equals(Optional.of(end.link()))) {
            throw bad("Record " + last() + " is not signed by this site's key.");
        }
    }

    /**
     * A head under today's key, if another of the site's keys signed the copy last. Its node may be gone, and that key may
     * be retired as stolen.
     */
    public Optional<String> signedAfresh(Signer signer, Instant now) throws IOException {
        Path file = Segments.head(journal);
        String head = Files.exists(file) ? new String(Files.readAllBytes(file), UTF_8) : "";
        String fresh = headAt(signed.link(), signer, now);
        return Link.verified(verifier.vouchedFor(retired -> true), Purpose.HEAD, head)
                .filter(link ->
                        link.equals(signed.link()) && !head.startsWith(fresh.substring(0, fresh.indexOf('.') + 1)))
                .map(link -> fresh);
    }

    /** Lets all that has arrived count. */
    public void accept(String head) throws IOException {
        requireSignedBy(head);
        DurableFiles.replace(journal.resolve("signed.json"), Json.write(end).getBytes(UTF_8));
        DurableFiles.replace(Segments.head(journal), head.getBytes(UTF_8));
        signed = end;
    }

    private static Refusal bad(String why) {
        return new Refusal(Code.BAD_DATA, why, "");
    }
}
