package dev.glasskey.journal;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Bounds what being refused can add to the journal. Each person has an allowance for each kind of refusal, and strangers
 * share one. What goes past it is counted, and journaled as one record at the end of the minute.
 */
final class RefusalLimiter {
    static final int A_MINUTE = 60;
    private static final Duration MINUTE = Duration.ofMinutes(1);
    private static final int TARGETS_NAMED = 20;

    private final Map<Key, Count> counts = new HashMap<>();

    private record Key(Kind kind, @Nullable String person) {}

    private static final class Count {
        final Instant since;
        final Set<String> targets = new TreeSet<>();
        int seen;

        Count(Instant since) {
            this.since = since;
        }
    }

    /** Says whether this refusal gets a record of its own. */
    synchronized boolean admits(Kind kind, Map<String, Object> fields, Instant now) {
        Count count = counts.computeIfAbsent(new Key(kind, Field.PERSON.textIn(fields)), unused -> new Count(now));
        if (++count.seen <= A_MINUTE) {
            return true;
        }
        if (Field.TARGET.in(fields) instanceof String target && count.targets.size() < TARGETS_NAMED) {
            count.targets.add(target);
        }
        return false;
    }

    /** Ends the minutes that are over, or all of them, and gives a record for each in which some were left out. */
    synchronized List<Event> summaries(Instant now, boolean all) {
        var summaries = new ArrayList<Event>();
        counts.entrySet().removeIf(each -> {
            Count count = each.getValue();
            boolean over = all || Duration.between(count.since, now).abs().compareTo(MINUTE) >= 0;
            if (over && count.seen > A_MINUTE) {
                summaries.add(new Event(Kind.REFUSALS_OMITTED)
                        .with(Field.PERSON, each.getKey().person())
                        .with(Field.OMITTED_KIND, each.getKey().kind())
                        .with(Field.COUNT, count.seen - A_MINUTE)
                        .with(Field.SINCE, count.since.truncatedTo(ChronoUnit.MILLIS))
                        .with(Field.TARGETS, count.targets.isEmpty() ? null : count.targets));
            }
            return over;
        });
        return summaries;
    }
}
