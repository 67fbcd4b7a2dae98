package dev.glasskey.search;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.recording.Playback;
import dev.glasskey.recording.Recordings;
import dev.glasskey.recording.Transcript;
import dev.glasskey.site.Rule;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.StoredField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.search.Query;

/** What ended sessions printed, passage by passage. Only the words are kept: a match is read from the recording itself. */
final class OutputIndex implements AutoCloseable {
    private static final int PASSAGE = 32 * Sizes.KIB;
    private final Index index;

    OutputIndex(Journals journals) {
        index = new Index(journals, "output", OutputIndex::take);
    }

    private static void take(IndexWriter writer, Journals.Source source, Entry entry) throws IOException {
        if (entry.is(Kind.RECORDING_REMOVED)) {
            writer.deleteDocuments(Queries.is("id", entry.text(Field.SESSION)));
        } else if (entry.is(Kind.SESSION_ENDED)
                && !Set.of(Rule.SFTP, Rule.TUNNEL).contains(entry.text(Field.USE))) {
            try (Playback playback = new Recordings(source.directory().resolveSibling("recordings"))
                    .play(Id.parse(entry.text(Field.SESSION)))) {
                add(writer, entry, playback);
            } catch (IOException | Refusal e) {
                // A recording that is gone or damaged is for `verify` to report, and must not hold up the others.
            }
        }
    }

    private static void add(IndexWriter writer, Entry ended, Playback playback) throws IOException {
        var lines = new ArrayList<Transcript.Line>();
        var transcript = new Transcript(lines::add, line -> {});
        boolean more = true;
        for (long number = 0; more; number++) {
            long offset = playback.offset();
            more = readPassage(playback, transcript, lines);
            String text = lines.stream().map(Transcript.Line::text).collect(Collectors.joining("\n"));
            if (!text.isBlank()) {
                Instant time =
                        playback.header().started().plusMillis(lines.get(0).millis());
                Document document =
                        Queries.about(ended, Queries.place(time, ended.link().seq() + number), text);
                document.add(new StoredField("session", ended.text(Field.SESSION)));
                document.add(new StoredField("offset", offset));
                try {
                    writer.addDocument(document);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
            lines.clear();
        }
    }

    /** A line that goes on in the next passage is in both. Says whether there is more. */
    private static boolean readPassage(Playback playback, Transcript transcript, List<Transcript.Line> lines)
            throws IOException {
        long end = playback.offset() + PASSAGE;
        Optional<Playback.Frame> frame;
        do {
            frame = playback.next();
            frame.ifPresent(transcript::take);
        } while (frame.isPresent() && playback.offset() < end);
        lines.add(transcript.rest());
        return frame.isPresent();
    }

    /** The first line of a found passage that has the words, or its first line if they are spread over two. */
    static Transcript.Line match(Document passage, Playback playback, String words) throws IOException {
        var lines = new ArrayList<Transcript.Line>();
        playback.skipTo(passage.getField("offset").numericValue().longValue());
        readPassage(playback, new Transcript(lines::add, line -> {}), lines);
        return lines.stream()
                .filter(line -> (" " + Queries.words(line.text()) + " ").contains(" " + words + " "))
                .findFirst()
                .orElse(lines.get(0));
    }

    Index.Hits find(Query query, int count) {
        return index.find(query, count);
    }

    void follow() {
        var unused = index.follow(true);
    }

    @Override
    public void close() {
        index.close();
    }
}
