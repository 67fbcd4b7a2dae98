package dev.glasskey.review;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * What {@link Signals} reads: counts for each of the last days, and each person's first visit to each target. Drills are left out.
 *
 * @param days by date, and then by the words of a {@link Key}
 * @param waiting when each request that has not ended was asked, or confirmed
 */
record UsageCounts(
        SortedMap<String, Map<String, Count>> days,
        Map<String, Instant> firstVisits,
        Map<String, Instant> waiting,
        SortedSet<String> digests) {
    static final Duration HASTY = Duration.ofSeconds(2);
    private static final Duration KEPT = Duration.ofDays(45);

    /** {@code request} is the latest, for a closer look. */
    record Count(int count, Instant last, @Nullable String request) {
        Count plus(Count other) {
            Count later = other.last.isAfter(last) ? other : this;
            return new Count(count + other.count, later.last, later.request);
        }
    }

    record Key(String kind, String person, String about) {
        static Key parse(String words) {
            List<String> parts = List.of(words.split(" ", 3));
            return new Key(parts.get(0), parts.get(1), parts.get(2));
        }

        String words() {
            return kind + " " + person + " " + about;
        }
    }

    static UsageCounts empty() {
        return new UsageCounts(new TreeMap<>(), new HashMap<>(), new HashMap<>(), new TreeSet<>());
    }

    void take(Entry entry) {
        String request = entry.text(Field.REQUEST);
        String person = entry.text(Field.PERSON);
        if (entry.has(Field.DRILL)) {
            return;
        }
        if (entry.is(Kind.REQUEST_APPROVED) && entry.has(Field.UNCHECKED)) {
            count(entry, "unchecked", entry.text(Field.REQUESTER), Visible.shortened(entry.text(Field.TICKET)));
        }
        if (entry.is(Kind.BREAKGLASS_OPENED)) {
            count(entry, "breakglass", person, "");
            count(entry, "reason", person, plain(entry.text(Field.REASON)));
        } else if (entry.is(Kind.REQUEST_OPENED) || entry.is(Kind.REQUEST_CONFIRMED)) {
            waiting.put(request, entry.time());
            if (entry.is(Kind.REQUEST_OPENED) && entry.has(Field.GROUP)) {
                count(entry, "reason", person, plain(entry.text(Field.REASON)));
            }
        } else if (entry.is(Kind.REQUEST_VOTED) || entry.is(Kind.REQUEST_APPROVED)) {
            if (entry.has(Field.GROUP)
                    && !waiting.containsKey(request)
                    && entry.texts(Field.APPROVERS).findAny().isEmpty()) {
                // A group that needs no approval has no opening on the record.
                count(entry, "reason", person, plain(entry.text(Field.REASON)));
            }
            vote(entry, person, entry.is(Kind.REQUEST_VOTED) ? waiting.get(request) : waiting.remove(request));
        } else if (entry.is(Kind.REQUEST_DENIED) || entry.is(Kind.REQUEST_LAPSED) || entry.is(Kind.REQUEST_WITHDRAWN)) {
            waiting.remove(request);
        } else if (entry.is(Kind.SESSION_STARTED)) {
            firstVisits.merge(
                    new Key("visit", person, entry.text(Field.TARGET)).words(),
                    entry.time(),
                    (one, other) -> one.isBefore(other) ? one : other);
        } else if (entry.is(Kind.TRIPWIRE_TOUCHED)) {
            count(entry, "tripwire", person, entry.text(Field.TRIPWIRE));
        } else if (entry.is(Kind.DIGEST_SENT)) {
            digests.add(entry.text(Field.WEEK));
        }
    }

    private void vote(Entry entry, String voter, @Nullable Instant asked) {
        if (entry.texts(Field.APPROVERS).noneMatch(voter::equals)) {
            return;
        }
        if (asked != null && Duration.between(asked, entry.time()).compareTo(HASTY) <= 0) {
            count(entry, "hasty", voter, "");
        }
        if (entry.is(Kind.REQUEST_APPROVED)) {
            count(entry, "approved", entry.text(Field.REQUESTER), "");
            entry.texts(Field.APPROVERS)
                    .forEach(approver -> count(entry, "pair", entry.text(Field.REQUESTER), approver));
        }
    }

    private void count(Entry entry, String kind, String person, String about) {
        days.headMap(day(entry.time().minus(KEPT))).clear();
        days.computeIfAbsent(day(entry.time()), unused -> new HashMap<>())
                .merge(
                        new Key(kind, person, about).words(),
                        new Count(1, entry.time(), entry.optional(Field.REQUEST)),
                        Count::plus);
    }

    /** The sums from the first day, up to the day before {@code end}. */
    Map<Key, Count> between(LocalDate first, LocalDate end) {
        var sums = new HashMap<Key, Count>();
        days.subMap(first.toString(), end.toString())
                .values()
                .forEach(day -> day.forEach((words, tally) -> sums.merge(Key.parse(words), tally, Count::plus)));
        Instant from = first.atStartOfDay(ZoneOffset.UTC).toInstant();
        Instant until = end.atStartOfDay(ZoneOffset.UTC).toInstant();
        firstVisits.forEach((words, time) -> {
            if (!time.isBefore(from) && time.isBefore(until)) {
                sums.put(Key.parse(words), new Count(1, time, null));
            }
        });
        return sums;
    }

    private static String day(Instant time) {
        return LocalDate.ofInstant(time, ZoneOffset.UTC).toString();
    }

    private static String plain(String reason) {
        return Visible.shortened(reason.toLowerCase(Locale.ROOT)
                .replaceAll("[^\\p{L}\\p{M}\\p{N}]+", " ")
                .strip());
    }
}
