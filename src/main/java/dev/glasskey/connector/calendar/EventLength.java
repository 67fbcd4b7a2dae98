package dev.glasskey.connector.calendar;

import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.function.IntUnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How long each occurrence of an event lasts: first a time on its zone's clock, then an exact time. */
record EventLength(Duration onTheClock, Duration exact) {
    private static final Pattern DURATION = Pattern.compile(
            "(?i)\\+?P(?:(\\d{1,4})W)?(?:(\\d{1,5})D)?(T(?=\\d)(?:\\d{1,6}H)?(?:\\d{1,7}M)?(?:\\d{1,9}S)?)?");

    static EventLength of(Component event, CalendarTime start, Zones zones) {
        return event.one("DTEND")
                .map(end -> between(start, zones.beside(start, end, end.value()), end))
                .or(() -> event.one("DURATION").map(duration -> parse(duration, duration.value())))
                .orElse(new EventLength(Duration.ofDays(start.allDay() ? 1 : 0), Duration.ZERO));
    }

    /** On the clock, so that a weekly shift from 09:00 to 09:00 still meets the next one in a week when the clocks change. */
    static EventLength between(CalendarTime start, CalendarTime end, Component.Property property) {
        if (end.instant().isBefore(start.instant())) {
            throw property.flaw("is before the start");
        }
        Duration shown = Duration.between(start.local(), start.clockAt(end.instant()));
        if (start.allDay() && shown.isZero()) {
            return new EventLength(Duration.ofDays(1), Duration.ZERO);
        }
        return start.at(start.local().plus(shown)).instant().equals(end.instant())
                ? new EventLength(shown, Duration.ZERO)
                : new EventLength(Duration.ZERO, Duration.between(start.instant(), end.instant()));
    }

    static EventLength parse(Component.Property property, String text) {
        Matcher parts = DURATION.matcher(text);
        if (!parts.matches() || text.length() < 3) {
            throw property.flaw("is not a duration such as PT12H or P7D");
        }
        IntUnaryOperator part = group -> Integer.parseInt(Objects.requireNonNullElse(parts.group(group), "0"));
        return new EventLength(
                Duration.ofDays(7L * part.applyAsInt(1) + part.applyAsInt(2)),
                parts.group(3) == null ? Duration.ZERO : Duration.parse("P" + parts.group(3)));
    }

    Instant after(CalendarTime start) {
        return start.at(start.local().plus(onTheClock)).instant().plus(exact);
    }

    Duration roughly() {
        return onTheClock.plus(exact);
    }
}
