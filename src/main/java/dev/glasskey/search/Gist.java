package dev.glasskey.search;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.text.Sizes;
import java.util.Arrays;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A short summary of an audit record, for a list.  */
public final class Gist {
    private Gist() {}

    /** What the record is about. */
    public static String subject(Entry entry) {
        if (entry.has(Field.COMMAND)) {
            return entry.text(Field.COMMAND);
        } else if (entry.has(Field.PATH)) {
            return (first(entry, Field.OPERATION, Field.METHOD) + " " + entry.text(Field.PATH)).strip()
                    + (entry.has(Field.OPERATION) && entry.has(Field.DETAIL)
                            ? " (" + entry.text(Field.DETAIL) + ")"
                            : "");
        } else if (entry.has(Field.REQUESTS)) {
            return entry.texts(Field.REQUESTS)
                            .limit(3)
                            .map(line -> line.substring(line.indexOf(' ') + 1))
                            .collect(Collectors.joining(", "))
                    + (entry.count(Field.REQUESTS) > 3 ? " and " + (entry.count(Field.REQUESTS) - 3) + " more" : "");
        } else if (entry.has(Field.GROUP)) {
            return entry.text(Field.GROUP) + (entry.has(Field.DURATION) ? " for " + entry.text(Field.DURATION) : "");
        }
        return first(
                entry,
                Field.TRIPWIRE,
                Field.SECRET,
                Field.DEVICE,
                Field.FOLDER,
                Field.OUTCOME,
                Field.USE,
                Field.DRILL,
                Field.ROOM);
    }

    /** What a command was given besides its words, which is as much a part of it. */
    public static @Nullable String input(Entry entry) {
        if (entry.isTrue(Field.INTERACTIVE)) {
            return "a keyboard";
        }
        long size = entry.number(Field.INPUT_SIZE);
        return size == 0 ? null : Sizes.format(size) + " of input, SHA-256 " + entry.text(Field.INPUT_SHA256);
    }

    /** What was said of it, by a person or by the node. */
    public static String remark(Entry entry) {
        return first(entry, Field.NOTE, Field.CAUSE, Field.SUMMARY, Field.REASON);
    }

    /** How a session, a command or a transfer ended. */
    public static String ending(Entry end) {
        return end.has(Field.CODE)
                ? end.text(Field.CODE).replace('_', ' ')
                : end.has(Field.STATUS)
                        ? "exit " + end.text(Field.STATUS)
                        : end.has(Field.SIGNAL) ? "signal " + end.text(Field.SIGNAL) : "ended";
    }

    private static String first(Entry entry, Field<?>... fields) {
        return Arrays.stream(fields)
                .map(entry::text)
                .filter(text -> !text.isEmpty())
                .findFirst()
                .orElse("");
    }
}
