package dev.glasskey.siem;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Cursor;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Link;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Map;

/** The last record of each journal that one stream has delivered. Losing the file only sends records again. */
final class DeliveryCursors {
    private final Path file;
    private final Map<String, Link> byJournal = new HashMap<>();

    private record Stored(@JsonProperty("journals") Map<String, Link> journals) {}

    DeliveryCursors(Path file) {
        this.file = file;
        try {
            byJournal.putAll(
                    Map.copyOf(Json.read(Files.readAllBytes(file), Stored.class).journals()));
        } catch (IOException | RuntimeException e) {
            // The stream begins with the first record.
        }
    }

    /** A journal that was put back from a copy may have other records under the numbers that were sent, so it is sent anew. */
    Cursor resume(Journals.Source source, boolean own) throws IOException {
        Link mark = byJournal.get(source.id());
        if (mark == null) {
            return Cursor.after(0);
        }
        var found = new ArrayList<Link>();
        Cursor after =
                Cursor.after(mark.seq() - 1).follow(source.directory(), mark.seq(), entry -> found.add(entry.link()));
        if (found.contains(mark)) {
            return after;
        }
        // An import may be a shorter copy of a journal that was sent whole, and nothing is written to it.
        return Cursor.after(found.isEmpty() && !own ? mark.seq() : 0);
    }

    void mark(String journal, Link last) {
        byJournal.put(journal, last);
        try {
            DurableFiles.replace(file, Json.write(new Stored(byJournal)).getBytes(UTF_8));
        } catch (IOException e) {
            // A full disk is no reason to hold records back. The next start sends some of them again.
        }
    }
}
