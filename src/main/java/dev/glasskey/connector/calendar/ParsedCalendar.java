package dev.glasskey.connector.calendar;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.policy.Grant;
import dev.glasskey.site.Person;
import dev.glasskey.site.Problem;
import dev.glasskey.site.Rota;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Visible;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * What a calendar says about a span of time.
 *
 * @param shifts in order of their start, with the margin
 * @param flaws the events that could not be read, and so grant nothing
 * @param doubts the shifts in the span that put no one on call
 * @param assumedUtc whether some time had no zone at all
 */
record ParsedCalendar(List<Grant> shifts, List<Problem> flaws, List<Problem> doubts, boolean assumedUtc) {
    static final ParsedCalendar NOTHING = new ParsedCalendar(List.of(), List.of(), List.of(), false);
    static final int MOST_PER_DAY = 200;

    /** Throws a flaw if the calendar as a whole is of no use. */
    static ParsedCalendar of(byte[] content, Rota rota, Map<String, Person> people, Instant now, Duration ahead) {
        String source = source(rota);
        Instant to = now.plus(ahead).plus(rota.margin());
        long most = MOST_PER_DAY * ahead.toDays();
        var recurrences = new Recurrences();
        var occurrences = new ArrayList<Series.Occurrence>();
        var flaws = new LinkedHashSet<Problem>();
        boolean assumedUtc = false;
        for (Component calendar : ComponentParser.of(content)) {
            var zones = new Zones(calendar, rota.zone(), recurrences, to);
            for (List<Component> events : series(calendar)) {
                try {
                    occurrences.addAll(Series.expand(events, zones, recurrences, now.minus(rota.margin()), to));
                } catch (CalendarError error) {
                    flaws.add(error.in(source));
                }
                recurrences.checkBudget();
                checkCount(occurrences.size(), most, ahead);
            }
            assumedUtc |= zones.assumedUtc();
        }
        var matcher = new OnCallMatcher(rota, people);
        var crews = new HashMap<Integer, List<String>>();
        var doubts = new LinkedHashMap<String, Problem>();
        Consumer<CalendarError> doubt =
                error -> doubts.putIfAbsent(String.valueOf(error.getMessage()), error.in(source));
        var shifts = new HashMap<Id, Grant>();
        for (Series.Occurrence occurrence : occurrences) {
            Component event = occurrence.event();
            if (!occurrence.end().isAfter(occurrence.start())) {
                doubt.accept(new CalendarError(
                        event.line(), "The event " + Visible.quoted(event.text("SUMMARY")) + " has no length."));
            } else if (event.text("STATUS").equalsIgnoreCase("TENTATIVE")) {
                doubt.accept(new CalendarError(
                        event.line(), "The event " + Visible.quoted(event.text("SUMMARY")) + " is only tentative."));
            } else {
                for (String person : crews.computeIfAbsent(event.line(), unused -> matcher.of(event, doubt))) {
                    Grant shift = shift(rota, person, occurrence);
                    shifts.merge(shift.id(), shift, BinaryOperator.maxBy(Comparator.comparing(Grant::expires)));
                }
                checkCount(shifts.size(), most, ahead);
            }
        }
        return new ParsedCalendar(
                shifts.values().stream()
                        .sorted(Comparator.comparing(Grant::starts).thenComparing(Grant::person))
                        .toList(),
                List.copyOf(flaws),
                List.copyOf(doubts.values()),
                assumedUtc);
    }

    /** Never the URL, which may be a secret. */
    static String source(Rota rota) {
        return rota.file() == null ? "feed" : "policy/" + rota.file();
    }

    private static Collection<List<Component>> series(Component calendar) {
        if (calendar.text("METHOD").equalsIgnoreCase("CANCEL")) {
            return List.of();
        }
        Function<Component, String> uid =
                event -> event.text("UID").isEmpty() ? "\n" + event.line() : event.text("UID");
        return calendar.parts("VEVENT")
                .collect(Collectors.groupingBy(uid, LinkedHashMap::new, Collectors.toList()))
                .values();
    }

    private static void checkCount(int count, long most, Duration ahead) {
        if (count > most) {
            throw new CalendarError(
                    0, "It has more than " + most + " shifts in the next " + Durations.format(ahead) + ".");
        }
    }

    /** Its id stays the same when the shift is made longer or shorter, or the margin changes. */
    private static Grant shift(Rota rota, String person, Series.Occurrence occurrence) {
        String digest = Sha256.of((rota.group() + " " + person + " " + occurrence.start()).getBytes(UTF_8));
        var bits = ByteBuffer.wrap(HexFormat.of().parseHex(digest));
        return new Grant(
                Id.drawn(letters -> Short.toUnsignedInt(bits.getShort()) % letters),
                person,
                rota.group(),
                occurrence.start().minus(rota.margin()),
                occurrence.end().plus(rota.margin()),
                "On call from " + occurrence.start() + " to " + occurrence.end(),
                List.of());
    }
}
