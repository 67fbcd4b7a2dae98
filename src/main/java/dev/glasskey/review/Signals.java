package dev.glasskey.review;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Projection;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Standing;
import dev.glasskey.site.Role;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;

/** A week's signals, on request and as a digest each Monday. Auditors see them all. Others see their own teams', and no tripwires. */
public final class Signals {
    private static final int IN_A_DIGEST = 10;

    private final Snapshots snapshots;
    private final Journal journal;
    private final Reviews reviews;
    private final Projection<UsageCounts> habits;

    /** From the first day to the last, in UTC. The counts are of the same people as the signals. */
    public record Week(
            LocalDate first,
            LocalDate last,
            int approvals,
            int breakglass,
            int reviewsOwed,
            int reviewsOverdue,
            List<Signal> signals) {
        public Map<Signal.Sort, List<Signal>> bySort() {
            return signals.stream().collect(Collectors.groupingBy(Signal::kind, TreeMap::new, Collectors.toList()));
        }

        private String headline() {
            return "Approvals: " + approvals + ". Breakglass: " + breakglass + ". Reviews owed: " + reviewsOwed
                    + ", of which overdue: " + reviewsOverdue + ".";
        }

        /** For the team meeting, and so without the tripwires. */
        public String markdown() {
            var text = new StringBuilder("# Access, " + first + " to " + last + "\n\n" + headline() + "\n");
            Map<Signal.Sort, List<Signal>> told = bySort();
            told.remove(Signal.Sort.TRIPWIRE);
            told.forEach((sort, found) -> {
                text.append("\n## ").append(sort.title()).append("\n\n");
                found.stream()
                        .limit(IN_A_DIGEST)
                        .forEach(signal -> text.append("- ")
                                .append(Postmortem.code(signal.text()))
                                .append("\n"));
                text.append(found.size() > IN_A_DIGEST ? "- and " + (found.size() - IN_A_DIGEST) + " more\n" : "");
            });
            return text.append(told.isEmpty() ? "\nNothing stands out.\n" : "").toString();
        }
    }

    public Signals(Snapshots snapshots, Journals journals, Reviews reviews) {
        this.snapshots = snapshots;
        this.journal = journals.own();
        this.reviews = reviews;
        this.habits = new Projection<>(journals, "habits", UsageCounts.class, UsageCounts.empty(), UsageCounts::take);
    }

    public void follow() {
        habits.follow();
    }

    /** Today and the six days before it. */
    public Week week(Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        Standing standing = evaluator.standing(caller);
        boolean auditor = standing.has(Role.AUDITOR);
        Set<String> team = evaluator.teamOf(caller);
        return week(
                LocalDate.ofInstant(evaluator.now(), ZoneOffset.UTC).plusDays(1),
                name -> auditor || team.contains(name.toLowerCase(Locale.ROOT)),
                auditor);
    }

    private Week week(LocalDate end, Predicate<String> about, boolean tripwires) {
        List<Review> owed = reviews.owed().stream()
                .filter(review -> about.test(review.responder()))
                .toList();
        Instant now = snapshots.now();
        int overdue = (int) owed.stream()
                .filter(review -> reviews.due(review).isBefore(now))
                .count();
        return habits.read(known -> {
            Map<UsageCounts.Key, UsageCounts.Count> tallies = known.between(end.minusWeeks(1), end);
            tallies.keySet().removeIf(key -> !about.test(key.person()));
            ToIntFunction<String> count = kind ->
                    Signal.sum(tallies, kind).map(UsageCounts.Count::count).orElse(0);
            return new Week(
                    end.minusWeeks(1),
                    end.minusDays(1),
                    count.applyAsInt("approved"),
                    count.applyAsInt("breakglass"),
                    owed.size(),
                    overdue,
                    Signal.of(known, end).stream()
                            .filter(signal -> signal.people().stream().anyMatch(about)
                                    && (tripwires || signal.kind() != Signal.Sort.TRIPWIRE))
                            .toList());
        });
    }

    /** Puts last week's digest on the record, which sends it, unless that is done or the week was empty. */
    public synchronized void sendDigest() {
        LocalDate monday = LocalDate.ofInstant(snapshots.now(), ZoneOffset.UTC).with(DayOfWeek.MONDAY);
        String name = monday.minusWeeks(1).toString();
        if (habits.read(known -> !known.digests().contains(name)
                && !known.between(monday.minusWeeks(1), monday).isEmpty())) {
            Week week = week(monday, person -> true, false);
            journal.record(new Event(Kind.DIGEST_SENT)
                    .with(Field.WEEK, name)
                    .with(Field.MARKDOWN, week.markdown())
                    .with(
                            Field.SUMMARY,
                            week.headline()
                                    + week.bySort().entrySet().stream()
                                            .map(each -> " " + each.getKey().title() + ": "
                                                    + each.getValue().size() + ".")
                                            .collect(Collectors.joining())));
        }
    }
}
