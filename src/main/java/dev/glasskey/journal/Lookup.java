package dev.glasskey.journal;

import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Finds records in the journals by what is written in them, and parses no others. It needs no database. */
public final class Lookup {
    private Lookup() {}

    /** A record in which the field has this text. The newest files are read first. */
    public static Optional<Entry> one(Journals journals, Field<?> field, String value) {
        return one(journals, field.name(), value);
    }

    /** The same, by the field's name. */
    public static Optional<Entry> one(Journals journals, String field, String value) {
        List<String> sought = List.of(pair(field, value));
        var found = new ArrayList<Entry>();
        Consumer<Entry> take = entry -> {
            if (entry.text(field).equals(value)) {
                found.add(entry);
            }
        };
        journals.own().held().forEach(take);
        try {
            for (Journals.Source source : journals.sources()) {
                List<Path> files = Segments.list(source.directory());
                for (int at = files.size() - 1; at >= 0 && found.isEmpty(); at--) {
                    scan(files.get(at), sought, entry -> {
                        if (entry.link().seq() <= source.last()) {
                            take.accept(entry);
                        }
                    });
                }
            }
        } catch (IOException e) {
            throw unreadable(e);
        }
        return found.stream().findFirst();
    }

    /** The records of these kinds in one journal, in order. */
    public static void each(Path journal, Set<Kind> kinds, Consumer<Entry> take) {
        List<String> sought = kinds.stream()
                .map(kind -> pair(Field.KIND.name(), kind.toString()))
                .toList();
        try {
            for (Path file : Segments.list(journal)) {
                scan(file, sought, entry -> {
                    if (kinds.stream().anyMatch(entry::is)) {
                        take.accept(entry);
                    }
                });
            }
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    private static String pair(String field, String value) {
        return Json.write(field) + ":" + Json.write(value);
    }

    private static void scan(Path file, List<String> sought, Consumer<Entry> take) throws IOException {
        // One character for each byte, so that a damaged line cannot stop the reading.
        try (Stream<String> lines = Files.lines(file, StandardCharsets.ISO_8859_1)) {
            lines.filter(line -> sought.stream().anyMatch(line::contains))
                    .flatMap(line -> Entry.parse(line.getBytes(StandardCharsets.ISO_8859_1)).stream())
                    .forEachOrdered(take);
        }
    }

    static Refusal unreadable(IOException cause) {
        return new Refusal(Code.JOURNAL_UNAVAILABLE, "The journal cannot be read: " + Refusal.causeOf(cause) + ".", "");
    }
}
