package dev.glasskey.review;

import dev.glasskey.text.Durations;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Something in a week's record that is worth a question. It is no finding. */
public record Signal(
        Sort kind,
        List<String> people,
        String text,
        Instant last,
        @Nullable String request) {
    private static final int REPEATED = 3;
    private static final int PAIR_LEAST = 5;
    private static final double PAIR_SHARE = 0.9;
    private static final int RISING_LEAST = 3;

    /** Words that say nothing of what was wrong. */
    private static final Set<String> EMPTY_WORDS = Set.of(
            ("a access again an asap asdf bug check checking debug debugging do emergency fix fixing for foo help i in incident investigate "
                            + "investigating investigation is issue it just look maintenance misc my n na need needed none of on please problem prod production quick reason routine "
                            + "some something stuff task temp test testing the thing things this tbd to todo troubleshooting urgent work xxx")
                    .split(" ", -1));

    /** In the order in which they are shown. */
    public enum Sort {
        TRIPWIRE("Tripwires"),
        RISING_BREAKGLASS("Rising breakglass use"),
        MUTUAL_APPROVAL("Pairs who approve each other"),
        HASTY_APPROVAL("Hasty approvals"),
        UNCHECKED_TICKET("Unchecked tickets"),
        GENERIC_REASON("Generic reasons"),
        REPEATED_REASON("Repeated reasons"),
        FIRST_VISIT("First visits");

        private final String title;

        Sort(String title) {
            this.title = title;
        }

        public String title() {
            return title;
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The signals of the seven days before {@code end}. */
    static List<Signal> of(UsageCounts habits, LocalDate end) {
        Map<UsageCounts.Key, UsageCounts.Count> week = habits.between(end.minusWeeks(1), end);
        Map<UsageCounts.Key, UsageCounts.Count> month = habits.between(end.minusWeeks(4), end);
        var signals = new ArrayList<Signal>();
        week.forEach((key, tally) -> {
            BiConsumer<Sort, String> add = (sort, text) -> signals.add(
                    new Signal(sort, List.of(key.person()), key.person() + " " + text, tally.last(), tally.request()));
            String times = tally.count() == 1 ? "once." : tally.count() + " times.";
            switch (key.kind()) {
                case "tripwire" -> add.accept(Sort.TRIPWIRE, "touched " + key.about() + " " + times);
                case "hasty" ->
                    add.accept(
                            Sort.HASTY_APPROVAL,
                            "approved within " + Durations.format(UsageCounts.HASTY) + " of the asking, " + times);
                case "unchecked" ->
                    add.accept(
                            Sort.UNCHECKED_TICKET,
                            "was granted access on the ticket " + key.about() + ", which could not be checked, "
                                    + times);
                case "visit" -> add.accept(Sort.FIRST_VISIT, "went to " + key.about() + " for the first time.");
                case "reason" -> {
                    if (isGeneric(key.about()) || tally.count() >= REPEATED) {
                        add.accept(
                                isGeneric(key.about()) ? Sort.GENERIC_REASON : Sort.REPEATED_REASON,
                                "gave the reason '" + key.about() + "' " + times);
                    }
                }
                default -> {}
            }
        });
        month.keySet().stream()
                .filter(key -> key.kind().equals("pair") && key.person().compareTo(key.about()) < 0)
                .forEach(key -> pair(month, key.person(), key.about()).ifPresent(signals::add));
        rising(week, habits.between(end.minusWeeks(5), end.minusWeeks(1))).ifPresent(signals::add);
        signals.sort(Comparator.comparing(Signal::kind).thenComparing(Signal::last, Comparator.reverseOrder()));
        return signals;
    }

    private static boolean isGeneric(String reason) {
        return reason.matches("\\p{ASCII}{0,2}|(.)\\1+") || EMPTY_WORDS.containsAll(List.of(reason.split(" ", -1)));
    }

    private static Optional<Signal> pair(Map<UsageCounts.Key, UsageCounts.Count> month, String one, String other) {
        var parts = new ArrayList<String>();
        Instant last = Instant.MIN;
        for (List<String> way : List.of(List.of(one, other), List.of(other, one))) {
            UsageCounts.Count given = month.get(new UsageCounts.Key("pair", way.get(0), way.get(1)));
            UsageCounts.Count all = month.get(new UsageCounts.Key("approved", way.get(0), ""));
            if (given == null
                    || all == null
                    || given.count() < PAIR_LEAST
                    || given.count() < PAIR_SHARE * all.count()) {
                return Optional.empty();
            }
            parts.add(way.get(1) + " gave " + given.count() + " of " + way.get(0) + "'s " + all.count() + " approvals");
            last = Collections.max(List.of(last, given.last()));
        }
        return Optional.of(new Signal(
                Sort.MUTUAL_APPROVAL,
                List.of(one, other),
                "In four weeks, " + String.join(", and ", parts) + ".",
                last,
                null));
    }

    /** At least twice the weekly mean of the four weeks before. */
    private static Optional<Signal> rising(
            Map<UsageCounts.Key, UsageCounts.Count> week, Map<UsageCounts.Key, UsageCounts.Count> before) {
        int earlier = sum(before, "breakglass").map(UsageCounts.Count::count).orElse(0);
        List<String> responders = week.keySet().stream()
                .filter(key -> key.kind().equals("breakglass"))
                .map(UsageCounts.Key::person)
                .sorted()
                .toList();
        return sum(week, "breakglass")
                .filter(now -> now.count() >= RISING_LEAST && now.count() * 2 >= earlier)
                .map(now -> new Signal(
                        Sort.RISING_BREAKGLASS,
                        responders,
                        "The glass was broken " + now.count() + " times, against " + earlier
                                + " in the four weeks before.",
                        now.last(),
                        null));
    }

    static Optional<UsageCounts.Count> sum(Map<UsageCounts.Key, UsageCounts.Count> tallies, String kind) {
        return tallies.entrySet().stream()
                .filter(each -> each.getKey().kind().equals(kind))
                .map(Map.Entry::getValue)
                .reduce(UsageCounts.Count::plus);
    }
}
