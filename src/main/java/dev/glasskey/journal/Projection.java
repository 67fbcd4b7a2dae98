package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * Something that is worked out from the journals, and kept up by reading only their new records. Its file only saves
 * reading them all again, and needs no database.
 *
 * @param <S> a mutable state that JSON can hold
 */
public final class Projection<S> {
    private static final int RECORDS_BETWEEN_SAVES = 1000;

    private final Journals journals;
    private final Path file;
    private final Class<S> type;
    private final BiConsumer<S, Entry> fold;
    private final Map<String, Cursor> cursors = new HashMap<>();
    private S state;
    private boolean loaded;
    private long unsaved;

    private record Saved(Map<String, Cursor> cursors, String state) {}

    /** The fold must not depend on the order of records from different journals. */
    public Projection(Journals journals, String name, Class<S> type, S empty, BiConsumer<S, Entry> fold) {
        this.journals = journals;
        this.file = journals.data().snapshot().resolve(name + ".json");
        this.type = type;
        this.state = empty;
        this.fold = fold;
    }

    /** Catches up, and answers a question. The answer must not refer to the state's own collections. */
    public synchronized <T> T read(Function<S, T> question) {
        load();
        try {
            for (Journals.Source source : journals.sources()) {
                Cursor from = cursors.getOrDefault(source.id(), Cursor.after(0));
                cursors.put(source.id(), from.follow(source.directory(), source.last(), entry -> {
                    fold.accept(state, entry);
                    cursors.put(source.id(), Cursor.after(entry.link().seq()));
                    unsaved++;
                }));
            }
        } catch (IOException e) {
            throw Lookup.unreadable(e);
        }
        save();
        return question.apply(withHeld(journals.own().held()));
    }

    /** Reads what is new, so that the next question has little to wait for. */
    public void follow() {
        var unused = read(state -> true);
    }

    /** What is held counts already, but only in a copy: it is folded in for good when it is read from the journal. */
    private S withHeld(List<Entry> held) {
        try {
            S copy = held.isEmpty() ? state : Json.read(Json.write(state).getBytes(UTF_8), type);
            held.forEach(entry -> fold.accept(copy, entry));
            return copy;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void load() {
        if (!loaded) {
            loaded = true;
            try {
                Saved saved = Json.read(Files.readAllBytes(file), Saved.class);
                state = Json.read(saved.state().getBytes(UTF_8), type);
                cursors.putAll(saved.cursors());
            } catch (IOException e) {
                // It is worked out afresh.
            }
        }
    }

    private void save() {
        if (unsaved >= RECORDS_BETWEEN_SAVES) {
            unsaved = 0;
            try {
                DurableFiles.replace(
                        file, Json.write(new Saved(cursors, Json.write(state))).getBytes(UTF_8));
            } catch (IOException e) {
                // The next start reads a little more.
            }
        }
    }
}
