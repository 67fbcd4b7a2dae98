package dev.glasskey.journal;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/** A place in a journal from which to read on: after record {@code seq}, which is not before {@code offset} in {@code file}. */
public record Cursor(long seq, String file, long offset) {
    public static Cursor after(long seq) {
        return new Cursor(seq, "", 0);
    }

    /** Hands on the records that follow, up to the one numbered {@code last}, and returns the place after them. */
    public Cursor follow(Path journal, long last, Consumer<Entry> each) throws IOException {
        var at = new AtomicReference<>(this);
        List<Path> files = seq >= last ? List.of() : Segments.list(journal);
        String wanted = String.valueOf(Segments.startingAt(journal, seq + 1).getFileName());
        for (int index = 0; index < files.size() && place(at).seq < last; index++) {
            if (index + 1 < files.size()
                    && String.valueOf(files.get(index + 1).getFileName()).compareTo(wanted) <= 0) {
                continue;
            }
            String name = String.valueOf(files.get(index).getFileName());
            at.set(new Cursor(place(at).seq, name, name.equals(file) ? offset : 0));
            Segments.read(files.get(index), place(at).offset, line -> {
                Cursor before = place(at);
                long number = line.entry().map(entry -> entry.link().seq()).orElse(before.seq);
                if (!line.whole() || number > last) {
                    return false;
                }
                line.entry().filter(entry -> number > before.seq).ifPresent(each);
                at.set(new Cursor(Math.max(number, before.seq), name, before.offset + line.length() + 1));
                return true;
            });
        }
        return place(at);
    }

    private static Cursor place(AtomicReference<Cursor> at) {
        return Objects.requireNonNull(at.get());
    }
}
