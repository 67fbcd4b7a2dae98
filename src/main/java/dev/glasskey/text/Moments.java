package dev.glasskey.text;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Moments as people write them: {@code 2026-03-01T09:00Z}, {@code 2026-03-01 09:00+01:00} or {@code 2026-03-01}. */
public final class Moments {
    private static final Pattern SHAPE = Pattern.compile(
            "(\\d{4}-\\d\\d-\\d\\d)(?:[T ](\\d\\d:\\d\\d(?::\\d\\d(?:\\.\\d{1,9})?)?) ?(Z|UTC|[+-]\\d\\d(?::?\\d\\d)?)?)?");

    private Moments() {}

    /** A date alone is the start of that day. The zone counts where the text has no offset. */
    public static Instant parse(String text, ZoneId zone) {
        Matcher parts = SHAPE.matcher(text.strip().toUpperCase(Locale.ROOT));
        try {
            if (parts.matches()) {
                return LocalDate.parse(parts.group(1))
                        .atTime(parts.group(2) == null ? LocalTime.MIDNIGHT : LocalTime.parse(parts.group(2)))
                        .atZone(parts.group(3) == null ? zone : ZoneId.of(parts.group(3)))
                        .toInstant();
            }
        } catch (DateTimeException e) {
            // Refused below.
        }
        throw new Refusal(
                Code.USAGE,
                Visible.quoted(text) + " is not a time.",
                "Write it like 2026-03-01T09:00Z, 2026-03-01T09:00+01:00 or 2026-03-01.");
    }

    /** A moment in UTC, or a duration counted back from now. */
    public static Instant orAgo(String text, Instant now) {
        return isDuration(text) ? now.minus(Durations.parse(text)) : parse(text, ZoneOffset.UTC);
    }

    /** A moment in UTC, or a duration counted on from now. */
    public static Instant orAhead(String text, Instant now) {
        return isDuration(text) ? now.plus(Durations.parse(text)) : parse(text, ZoneOffset.UTC);
    }

    public static Instant earlier(Instant one, @Nullable Instant other) {
        return other != null && other.isBefore(one) ? other : one;
    }

    private static boolean isDuration(String text) {
        return text.strip().matches("(?i)[0-9pt dhms]*[0-9] ?[dhms]");
    }
}
