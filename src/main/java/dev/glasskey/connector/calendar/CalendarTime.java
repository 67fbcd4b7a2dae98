package dev.glasskey.connector.calendar;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A time on the clock of some zone, or a whole day there.
 *
 * @param utc whether it was written in UTC, and so says nothing of the writer's own zone
 */
record CalendarTime(LocalDateTime local, ZoneRules zone, boolean allDay, boolean utc) {
    private static final Pattern SHAPE =
            Pattern.compile("(?i)(\\d{4})-?(\\d\\d)-?(\\d\\d)(?:T(\\d\\d):?(\\d\\d):?(\\d\\d)(Z)?)?");

    /** The supplier gives the zone of a value that is not in UTC. */
    static CalendarTime parse(Component.Property property, String text, Supplier<ZoneRules> zone) {
        Matcher parts = SHAPE.matcher(text);
        if (!parts.matches()) {
            throw property.flaw("is not a time such as 20260301T090000, or a date such as 20260301");
        }
        IntUnaryOperator part = group -> parts.group(group) == null ? 0 : Integer.parseInt(parts.group(group));
        boolean utc = parts.group(7) != null;
        try {
            LocalDateTime local = LocalDate.of(part.applyAsInt(1), part.applyAsInt(2), part.applyAsInt(3))
                    .atTime(part.applyAsInt(4), part.applyAsInt(5), part.applyAsInt(6));
            return new CalendarTime(local, utc ? ZoneOffset.UTC.getRules() : zone.get(), parts.group(4) == null, utc);
        } catch (DateTimeException e) {
            throw property.flaw("is not a day and time that exist");
        }
    }

    /** A time that the clocks skip or repeat takes the offset from before the change, as RFC 5545 has it. */
    Instant instant() {
        ZoneOffsetTransition change = zone.getTransition(local);
        return local.toInstant(change == null ? zone.getOffset(local) : change.getOffsetBefore());
    }

    CalendarTime at(LocalDateTime other) {
        return new CalendarTime(other, zone, allDay, utc);
    }

    /** What this zone's clocks show at an instant. */
    LocalDateTime clockAt(Instant instant) {
        return LocalDateTime.ofInstant(instant, zone.getOffset(instant));
    }

    /** The occurrence of a series with this start that an EXDATE or a RECURRENCE-ID means. */
    CalendarTime occurrence(CalendarTime named) {
        if (!allDay) {
            return named.allDay ? at(named.local.with(local.toLocalTime())) : named;
        }
        // Exchange names a day by its midnight in the writer's zone, which in UTC is some hours to either side.
        LocalDateTime here = clockAt(named.instant());
        LocalDateTime day = !named.utc
                ? named.local
                : here.toLocalTime().equals(LocalTime.MIDNIGHT) ? here : named.local.plusHours(11);
        return at(day.truncatedTo(ChronoUnit.DAYS));
    }
}
