package dev.glasskey.text;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations as people write them: {@code 90s}, {@code 1h30m}, {@code 2d}, and also {@code 1 h} or {@code PT1H}. */
public final class Durations {
    private static final Duration LONGEST = Duration.ofDays(36_500);
    private static final Pattern SHAPE =
            Pattern.compile("p?(?:(\\d{1,9}) ?d)? ?t?(?:(\\d{1,9}) ?h)? ?(?:(\\d{1,9}) ?m)? ?(?:(\\d{1,9}) ?s)?");
    private static final long[] SECONDS = {86_400, 3_600, 60, 1};
    private static final String UNITS = "dhms";

    private Durations() {}

    public static Duration parse(String text) {
        String plain = text.strip().toLowerCase(Locale.ROOT);
        Matcher parts = SHAPE.matcher(plain);
        // In ISO 8601 an M before the T counts months.
        boolean months = plain.startsWith("p") && !plain.contains("t") && plain.contains("m");
        long seconds = 0;
        if (parts.matches() && !months) {
            for (int unit = 0; unit < SECONDS.length; unit++) {
                String count = parts.group(unit + 1);
                seconds += count == null ? 0 : Long.parseLong(count) * SECONDS[unit];
            }
        }
        if (seconds == 0 || seconds > LONGEST.toSeconds()) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " is not a duration between 1s and " + format(LONGEST) + ".",
                    "Write it like 90s, 30m, 1h30m or 2d.");
        }
        return Duration.ofSeconds(seconds);
    }

    /** Rounds to the nearest second. */
    public static String format(Duration duration) {
        long left = Math.max(0, duration.plusMillis(500).toSeconds());
        var text = new StringBuilder();
        for (int unit = 0; unit < SECONDS.length; unit++) {
            if (left >= SECONDS[unit]) {
                text.append(left / SECONDS[unit]).append(UNITS.charAt(unit));
                left %= SECONDS[unit];
            }
        }
        return text.isEmpty() ? "0s" : text.toString();
    }

    /** A moment to the second, with how far off it is. */
    public static String moment(Instant when, Instant now) {
        String distance = format(Duration.between(now, when).abs());
        return when.truncatedTo(ChronoUnit.SECONDS)
                + (when.isAfter(now) ? " (in " + distance + ")" : " (" + distance + " ago)");
    }
}
