package dev.glasskey.connector.calendar;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The events that share a UID: one that may recur, and those that move, change or cancel single occurrences of it. */
final class Series {
    /** Wider than any zone's offset, or change of offset. */
    private static final Duration SLACK = Duration.ofDays(1);

    /** Outlook leaves a cancelled meeting confirmed, and says so only in its title. */
    private static final Pattern CANCELLED = Pattern.compile("(?i)cancell?ed( event)?:");

    record Occurrence(Component event, Instant start, Instant end) {}

    /** A change to an occurrence and all after it. It has no length if it cancels them. */
    private record ThisAndFuture(
            Component event, Duration moved, @Nullable EventLength length) {}

    private final Zones zones;
    private final Recurrences recurrences;
    private final Instant from;
    private final Instant to;
    private final List<Occurrence> found = new ArrayList<>();

    private Series(Zones zones, Recurrences recurrences, Instant from, Instant to) {
        this.zones = zones;
        this.recurrences = recurrences;
        this.from = from;
        this.to = to;
    }

    /** The occurrences that overlap a span. A flaw in any of the events spoils all, since it may be what cancels another. */
    static List<Occurrence> expand(
            List<Component> events, Zones zones, Recurrences recurrences, Instant from, Instant to) {
        var series = new Series(zones, recurrences, from, to);
        Map<Boolean, List<Component>> byKind = events.stream()
                .collect(Collectors.partitioningBy(
                        event -> event.one("RECURRENCE-ID").isPresent()));
        List<Component> changes = byKind.getOrDefault(true, List.of());
        List<Component> masters = latest(byKind.getOrDefault(false, List.of()));
        if (masters.isEmpty()) {
            series.change(
                    changes,
                    event -> zones.start(event.required("RECURRENCE-ID")).instant());
        } else if (masters.size() > 1 && !changes.isEmpty()) {
            throw new CalendarError(
                    masters.get(1).line(),
                    "Two events have this UID and SEQUENCE, so it is unclear which of them is changed.");
        } else if (masters.stream().noneMatch(Series::isCancelled)) {
            masters.forEach(master -> series.recur(master, changes));
        }
        return series.found;
    }

    private void recur(Component master, List<Component> changes) {
        master.all("EXRULE").findFirst().ifPresent(rule -> {
            throw rule.flaw("is not supported. Use EXDATE");
        });
        CalendarTime first = zones.start(master.required("DTSTART"));
        EventLength length = EventLength.of(master, first, zones);
        var gone = new HashSet<Instant>();
        var daysGone = new HashSet<LocalDate>();
        master.all("EXDATE")
                .forEach(dates -> dates.items()
                        .map(text -> zones.beside(first, dates, text))
                        .forEach(named -> {
                            gone.add(first.occurrence(named).instant());
                            // One with neither a zone nor the series' time of day can only have meant the day.
                            boolean loose = !named.utc()
                                    && dates.parameter("TZID").isEmpty()
                                    && !named.local()
                                            .toLocalTime()
                                            .equals(first.local().toLocalTime());
                            if (named.allDay() || loose) {
                                daysGone.add(named.local().toLocalDate());
                            }
                        }));
        var onward = new TreeMap<Instant, ThisAndFuture>();
        change(changes, event -> replaced(event, first)).forEach((original, event) -> {
            gone.add(original);
            if (event.required("RECURRENCE-ID").says("RANGE", "THISANDFUTURE")) {
                onward.put(original, onward(event, first, original));
            }
        });
        Duration reach = onward.values().stream()
                .map(change -> change.moved()
                        .abs()
                        .plus(Objects.requireNonNullElse(change.length(), length)
                                .roughly()))
                .reduce(SLACK, Duration::plus);
        starts(master, first, length, reach).forEach((start, own) -> {
            if (!gone.contains(start.instant())
                    && !daysGone.contains(start.local().toLocalDate())) {
                ThisAndFuture change = Optional.ofNullable(onward.floorEntry(start.instant()))
                        .map(Map.Entry::getValue)
                        .orElse(new ThisAndFuture(master, Duration.ZERO, own));
                if (change.length() != null) {
                    add(change.event(), start.at(start.local().plus(change.moved())), change.length());
                }
            }
        });
    }

    private Map<CalendarTime, EventLength> starts(
            Component master, CalendarTime first, EventLength length, Duration reach) {
        var starts = new LinkedHashMap<CalendarTime, EventLength>();
        List<Component.Property> rules =
                master.all("RRULE").filter(rule -> !rule.value().isEmpty()).toList();
        if (rules.isEmpty()) {
            starts.put(first, length);
        }
        LocalDateTime earliest = first.clockAt(from).minus(length.roughly()).minus(reach);
        for (Component.Property rule : rules) {
            recurrences
                    .expand(rule, first, earliest, first.clockAt(to).plus(reach))
                    .forEach(start -> starts.put(first.at(start), length));
        }
        master.all("RDATE")
                .forEach(dates -> dates.items().map(text -> text.split("/", 2)).forEach(period -> {
                    CalendarTime start = first.occurrence(zones.beside(first, dates, period[0]));
                    if (period.length == 1) {
                        starts.put(start, length);
                    } else if (period[1].matches("\\d.*")) {
                        starts.put(start, EventLength.between(start, zones.beside(start, dates, period[1]), dates));
                    } else {
                        starts.put(start, EventLength.parse(dates, period[1]));
                    }
                }));
        return starts;
    }

    /** Adds the changed occurrences, and returns the latest change for each start that is replaced. */
    private Map<Instant, Component> change(List<Component> changes, Function<Component, Instant> replaced) {
        var latest = new LinkedHashMap<Instant, Component>();
        changes.forEach(event ->
                latest.merge(replaced.apply(event), event, (old, next) -> sequence(next) < sequence(old) ? old : next));
        for (Component event : latest.values()) {
            if (!isCancelled(event)) {
                CalendarTime start = zones.start(event.required("DTSTART"));
                add(event, start, EventLength.of(event, start, zones));
            }
        }
        return latest;
    }

    private Instant replaced(Component change, CalendarTime first) {
        Component.Property id = change.required("RECURRENCE-ID");
        return first.occurrence(zones.beside(first, id, id.value())).instant();
    }

    private ThisAndFuture onward(Component event, CalendarTime first, Instant original) {
        if (isCancelled(event)) {
            return new ThisAndFuture(event, Duration.ZERO, null);
        }
        CalendarTime start = zones.start(event.required("DTSTART"));
        return new ThisAndFuture(
                event,
                Duration.between(first.clockAt(original), first.clockAt(start.instant())),
                EventLength.of(event, start, zones));
    }

    private void add(Component event, CalendarTime start, EventLength length) {
        var occurrence = new Occurrence(event, start.instant(), length.after(start));
        if (occurrence.end().isAfter(from) && occurrence.start().isBefore(to)) {
            found.add(occurrence);
        }
    }

    /** Some feeds give one UID to many shifts, so all with the highest SEQUENCE count. */
    private static List<Component> latest(List<Component> events) {
        long highest = events.stream().mapToLong(Series::sequence).max().orElse(0);
        return events.stream().filter(event -> sequence(event) == highest).toList();
    }

    private static long sequence(Component event) {
        String text = event.text("SEQUENCE");
        return text.matches("\\d{1,18}") ? Long.parseLong(text) : 0;
    }

    private static boolean isCancelled(Component event) {
        return event.all("STATUS").anyMatch(status -> status.value().matches("(?i)cancell?ed"))
                || CANCELLED.matcher(event.text("SUMMARY")).lookingAt();
    }
}
