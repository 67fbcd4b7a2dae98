package dev.glasskey.connector.calendar;

import dev.glasskey.text.Visible;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import net.fortuna.ical4j.model.Recur;

/** Expands the RRULEs of one calendar on the clock of each event's own zone, within one budget for them all. */
final class Recurrences {
    static final long BUDGET = 500_000;

    private static final int MOST_PER_PERIOD = 2_000;
    private static final Map<String, ChronoUnit> PERIODS = Map.of(
            "HOURLY", ChronoUnit.HOURS,
            "DAILY", ChronoUnit.DAYS,
            "WEEKLY", ChronoUnit.WEEKS,
            "MONTHLY", ChronoUnit.MONTHS,
            "YEARLY", ChronoUnit.YEARS);
    private static final Pattern PART = Pattern.compile(
            "FREQ=\\w+|WKST=\\w\\w|UNTIL=.+|(COUNT|INTERVAL)=0*[1-9]\\d{0,5}|BY(SECOND|MINUTE|HOUR|DAY|MONTHDAY|YEARDAY|WEEKNO|MONTH|SETPOS)=[\\w,+-]+");

    /** How many periods are expanded at a time, so that a rule with a COUNT costs no more than it needs. */
    private static final int STRIDE = 50;

    private long spent;
    private int lastLine;

    /** The starts in a span of the series' clock. The first one always counts, whether or not it fits the rule. */
    List<LocalDateTime> expand(Component.Property rule, CalendarTime first, LocalDateTime from, LocalDateTime to) {
        Map<String, String> parts = parts(rule);
        ChronoUnit period = PERIODS.get(parts.getOrDefault("FREQ", ""));
        if (period == null) {
            throw rule.flaw("needs a FREQ from HOURLY to YEARLY");
        }
        long weight = weight(rule, parts, period);
        long count =
                Optional.ofNullable(parts.remove("COUNT")).map(Long::parseLong).orElse(Long.MAX_VALUE);
        LocalDateTime last = Optional.ofNullable(parts.remove("UNTIL"))
                .map(text -> until(rule, text, first))
                .filter(to::isAfter)
                .orElse(to);
        long interval = Long.parseLong(parts.getOrDefault("INTERVAL", "1"));
        var starts = new TreeSet<>(Set.of(first.local()));
        try {
            var recur = new Recur<LocalDateTime>(
                    parts.entrySet().stream().map(Object::toString).collect(Collectors.joining(";")));
            LocalDateTime at = count == Long.MAX_VALUE && from.isAfter(first.local()) ? from : first.local();
            while (!at.isAfter(last) && !from.isAfter(last) && starts.size() < count) {
                long periods = Math.min(STRIDE, period.between(at, last) / interval + 1);
                if (!spend(rule.line(), (periods + 3) * weight)) {
                    return List.of();
                }
                LocalDateTime end = at.plus(periods * interval, period);
                starts.addAll(recur.getDates(first.local(), at, end));
                at = end.plusSeconds(1);
            }
        } catch (RuntimeException e) {
            throw rule.flaw("is not a valid rule");
        }
        return starts.stream()
                .limit(count)
                .filter(start -> !start.isBefore(from) && !start.isAfter(last))
                .toList();
    }

    /** Refuses the calendar if any of it was left out for want of budget. */
    void checkBudget() {
        if (spent > BUDGET) {
            throw new CalendarError(
                    lastLine, "The calendar's recurrence rules take more than " + BUDGET + " steps to expand.");
        }
    }

    private boolean spend(int line, long steps) {
        if (spent <= BUDGET) {
            spent += steps;
            lastLine = line;
        }
        return spent <= BUDGET;
    }

    private static Map<String, String> parts(Component.Property rule) {
        var parts = new LinkedHashMap<String, String>();
        for (String part :
                rule.value().toUpperCase(Locale.ROOT).replace(" ", "").split(";", -1)) {
            if (!part.isEmpty() && !part.startsWith("X-")) {
                String[] pair = part.split("=", 2);
                if (!PART.matcher(part).matches() || parts.put(pair[0], pair[1]) != null) {
                    throw rule.flaw("is not a valid rule, at " + Visible.quoted(part));
                }
            }
        }
        return parts;
    }

    /** The most candidates that one period can give. */
    private static long weight(Component.Property rule, Map<String, String> parts, ChronoUnit period) {
        long weight = 1;
        if (parts.getOrDefault("BYDAY", "").matches("(.*,)?[A-Z].*") && period.compareTo(ChronoUnit.MONTHS) >= 0) {
            weight = period == ChronoUnit.YEARS && !parts.containsKey("BYMONTH") && !parts.containsKey("BYWEEKNO")
                    ? 53
                    : 5;
        }
        for (Map.Entry<String, String> part : parts.entrySet()) {
            weight *= part.getValue().split(",", -1).length;
            if (weight > MOST_PER_PERIOD) {
                throw rule.flaw("could give more than " + MOST_PER_PERIOD + " times in one period");
            }
        }
        return weight;
    }

    private static LocalDateTime until(Component.Property rule, String text, CalendarTime first) {
        CalendarTime until = CalendarTime.parse(rule, text, first::zone);
        boolean wholeDay =
                until.allDay() || (first.allDay() && until.local().toLocalTime().equals(LocalTime.of(23, 59, 59)));
        return wholeDay ? until.local().with(LocalTime.MAX) : first.clockAt(until.instant());
    }
}
