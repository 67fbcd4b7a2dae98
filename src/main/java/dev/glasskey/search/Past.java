package dev.glasskey.search;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A past session, as the journal describes it.
 *
 * @param ending its exit status, or why it was cut
 * @param match what a search found in it
 */
public record Past(
        Id id,
        String person,
        String target,
        String login,
        String use,
        String mode,
        @Nullable String command,
        @Nullable String breakglass,
        @Nullable String drill,

        Instant started,
        @Nullable Instant ended,
        @Nullable String ending,
        @Nullable Match match) {
    private static final int SHOWN = 240;

    /** {@code in} is {@code command} or {@code output}, and {@code millis} counts from the session's start. */
    public record Match(String in, String text, long millis) {
        static Match of(String in, String text, String words, long millis) {
            int at = text.toLowerCase(Locale.ROOT).indexOf(words.split(" ", 2)[0]);
            int from = Math.max(0, Math.min(at - SHOWN / 3, text.length() - SHOWN));
            int to = Math.min(text.length(), from + SHOWN);
            return new Match(
                    in,
                    (from > 0 ? "..." : "") + text.substring(from, to).strip() + (to < text.length() ? "..." : ""),
                    Math.max(0, millis));
        }
    }

    static Past of(Entry start, @Nullable Entry end) {
        return new Past(
                Id.parse(start.text(Field.SESSION)),
                start.text(Field.PERSON),
                start.text(Field.TARGET),
                start.text(Field.LOGIN),
                start.text(Field.USE),
                start.text(Field.MODE),
                start.optional(Field.COMMAND),
                start.optional(Field.BREAKGLASS),
                start.optional(Field.DRILL),
                start.time(),
                end == null ? null : end.time(),
                end == null ? null : Gist.ending(end),
                null);
    }

    Past with(Match found) {
        return new Past(
                id, person, target, login, use, mode, command, breakglass, drill, started, ended, ending, found);
    }
}
