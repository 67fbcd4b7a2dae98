package dev.glasskey.search;

import dev.glasskey.journal.Entry;
import dev.glasskey.text.Sizes;
import java.util.Arrays;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A record in a few words, for a list. */
public final class Gist {
    private Gist() {}

    /** What the record is about. */
    public static String subject(Entry entry) {
        if (entry.json().has("command")) {
            return entry.text("command");
        } else if (entry.json().has("path")) {
            return (first(entry, "operation", "method") + " " + entry.text("path")).strip()
                    + (entry.json().has("operation") && entry.json().has("detail")
                            ? " (" + entry.text("detail") + ")"
                            : "");
        } else if (entry.json().has("requests")) {
            return entry.texts("requests")
                            .limit(3)
                            .map(line -> line.substring(line.indexOf(' ') + 1))
                            .collect(Collectors.joining(", "))
                    + (entry.json().get("requests").size() > 3
                            ? " and " + (entry.json().get("requests").size() - 3) + " more"
                            : "");
        } else if (entry.json().has("group")) {
            return entry.text("group") + (entry.json().has("duration") ? " for " + entry.text("duration") : "");
        }
        return first(entry, "tripwire", "secret", "device", "folder", "outcome", "use", "drill", "room");
    }

    /** What a command was given besides its words, which is as much a part of it. */
    public static @Nullable String input(Entry entry) {
        if (entry.json().path("interactive").asBoolean()) {
            return "a keyboard";
        }
        long size = entry.json().path("input_size").asLong();
        return size == 0 ? null : Sizes.format(size) + " of input, SHA-256 " + entry.text("input_sha256");
    }

    /** What was said of it, by a person or by the node. */
    public static String remark(Entry entry) {
        return first(entry, "note", "cause", "summary", "reason");
    }

    /** How a session, a command or a transfer ended. */
    public static String ending(Entry end) {
        return end.json().has("code")
                ? end.text("code").replace('_', ' ')
                : end.json().has("status")
                        ? "exit " + end.text("status")
                        : end.json().has("signal") ? "signal " + end.text("signal") : "ended";
    }

    private static String first(Entry entry, String... fields) {
        return Arrays.stream(fields)
                .map(entry::text)
                .filter(text -> !text.isEmpty())
                .findFirst()
                .orElse("");
    }
}
