package dev.glasskey.connector.calendar;

import dev.glasskey.text.Visible;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The time zones of one calendar. A zone that it cannot place is an error, never a guess. */
final class Zones {
    private static final LocalDateTime EARLIEST = LocalDate.EPOCH.atStartOfDay();

    private final Component calendar;
    private final @Nullable ZoneId usual;
    private final Recurrences recurrences;
    private final Instant horizon;
    private final Map<String, Component> defined = new HashMap<>();
    private final Map<String, Optional<ZoneRules>> known = new HashMap<>();
    private boolean assumedUtc;

    Zones(Component calendar, @Nullable ZoneId usual, Recurrences recurrences, Instant horizon) {
        this.calendar = calendar;
        this.usual = usual;
        this.recurrences = recurrences;
        this.horizon = horizon;
        calendar.parts("VTIMEZONE").forEach(zone -> defined.put(zone.text("TZID"), zone));
    }

    /** The start of an event. A day, or a time without a zone, is in the site's zone, or else in the calendar's. */
    CalendarTime start(Component.Property property) {
        return read(property, property.value(), this::floating);
    }

    /** Another time of an event, which is in the zone of its start unless it names one. */
    CalendarTime beside(CalendarTime start, Component.Property property, String text) {
        return read(property, text, start::zone);
    }

    /** Whether some time had no zone, and neither the site nor the calendar gave one. */
    boolean assumedUtc() {
        return assumedUtc;
    }

    private CalendarTime read(Component.Property property, String text, Supplier<ZoneRules> otherwise) {
        String name = property.parameter("TZID");
        return CalendarTime.parse(property, text, name.isEmpty() ? otherwise : () -> named(name, property.line()));
    }

    private ZoneRules floating() {
        if (usual != null) {
            return usual.getRules();
        }
        Optional<Component.Property> stated = calendar.all("X-WR-TIMEZONE").findFirst();
        assumedUtc |= stated.isEmpty();
        return stated.map(property -> named(property.text(), property.line())).orElse(ZoneOffset.UTC.getRules());
    }

    /** The JDK knows an IANA zone better than a calendar's copy of it, which is often years old. */
    private ZoneRules named(String name, int line) {
        return known.computeIfAbsent(
                        name,
                        unused -> ZoneNames.iana(name)
                                .map(ZoneId::getRules)
                                .or(() -> Optional.ofNullable(defined.get(name)).flatMap(this::rules))
                                .or(() -> ZoneNames.other(name, horizon).map(ZoneId::getRules)))
                .orElseThrow(() -> new CalendarError(
                        line, "The time zone " + Visible.quoted(name) + " is unknown, and no VTIMEZONE defines it."));
    }

    private Optional<ZoneRules> rules(Component zone) {
        var offsets = new TreeMap<Instant, ZoneOffset>();
        for (Component observance : zone.children()) {
            ZoneOffset before = offset(observance.required("TZOFFSETFROM"));
            ZoneOffset after = offset(observance.required("TZOFFSETTO"));
            onsets(observance, before).forEach(onset -> offsets.put(onset.toInstant(before), after));
        }
        if (offsets.isEmpty()) {
            return Optional.empty();
        }
        ZoneOffset first = offsets.firstEntry().getValue();
        ZoneOffset current = first;
        var changes = new ArrayList<ZoneOffsetTransition>();
        for (Map.Entry<Instant, ZoneOffset> onset : offsets.entrySet()) {
            if (!onset.getValue().equals(current)) {
                changes.add(ZoneOffsetTransition.of(
                        LocalDateTime.ofInstant(onset.getKey(), current), current, onset.getValue()));
                current = onset.getValue();
            }
        }
        return Optional.of(ZoneRules.of(first, first, List.of(), changes, List.of()));
    }

    private List<LocalDateTime> onsets(Component observance, ZoneOffset before) {
        Component.Property start = observance.required("DTSTART");
        CalendarTime first = CalendarTime.parse(start, start.value(), before::getRules);
        var onsets = new ArrayList<>(List.of(first.local()));
        LocalDateTime latest = first.clockAt(horizon).plusYears(2);
        observance.all("RRULE").forEach(rule -> onsets.addAll(recurrences.expand(rule, first, EARLIEST, latest)));
        observance
                .all("RDATE")
                .forEach(dates -> dates.items()
                        .forEach(text -> onsets.add(
                                CalendarTime.parse(dates, text, first::zone).local())));
        return onsets;
    }

    private static ZoneOffset offset(Component.Property property) {
        try {
            return ZoneOffset.of(property.value());
        } catch (DateTimeException e) {
            throw property.flaw("is not an offset such as +0100");
        }
    }
}
