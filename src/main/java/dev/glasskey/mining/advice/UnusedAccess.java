package dev.glasskey.mining.advice;

import dev.glasskey.policy.Rulebook;
import dev.glasskey.site.Group;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import dev.glasskey.site.Target;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Groups, eligibility and targets that were already there in the earlier site, and that no one has used. */
final class UnusedAccess {
    private static final String FILE = "policy/00-unused-targets.yaml";
    private static final String HEAD = """
            # Targets that no one used. Breakglass still reaches them. Take a line out to open one again.
            global:
            """;

    private final Site site;
    private final Site earlier;
    private final Activity activity;
    private final Instant from;
    private final String since;

    UnusedAccess(Site site, Site earlier, Activity activity, Instant from) {
        this.site = site;
        this.earlier = earlier;
        this.activity = activity;
        this.from = from;
        this.since = " since " + LocalDate.ofInstant(from, ZoneOffset.UTC) + ".";
    }

    List<Proposal> proposals() {
        Map<String, Set<String>> askers = Stream.concat(
                        activity.asksSince(from).map(ask -> Map.entry(ask.group(), ask.person())),
                        activity.grants().values().stream()
                                .filter(grant -> grant.expires().isAfter(from))
                                .map(grant -> Map.entry(grant.group(), grant.person())))
                .collect(Collectors.groupingBy(
                        Map.Entry::getKey, Collectors.mapping(Map.Entry::getValue, Collectors.toSet())));
        var proposals = new ArrayList<Proposal>();
        for (Group group : site.policy().groups().values()) {
            Group old = earlier.policy().groups().get(group.name());
            Set<String> people = askers.get(group.name());
            if (old != null && people != null) {
                proposals.addAll(eligibility(group, old, people, askers));
            } else if (old != null && old.eligible().containsAll(group.eligible())) {
                proposals.add(unlessForEmergencies(group, group(group)));
            }
        }
        proposals.addAll(targets());
        return proposals;
    }

    private static Proposal unlessForEmergencies(Group group, Proposal proposal) {
        return group.panicRoomOnly()
                ? proposal.leftOut("It counts only in a panic room, and so is meant to be rare.")
                : proposal;
    }

    /** A rule that gives nothing to anyone else goes with it. Whatever else names the group keeps it, by failing the check. */
    private Proposal group(Group group) {
        String name = group.name();
        return Proposal.of(
                Advice.Concern.UNUSED_GROUP,
                name,
                "No one has asked for it" + since,
                "Remove the group, and what the rules give it.",
                text -> {
                    for (Rule rule : site.policy().rules()) {
                        if (rule.groups().contains(name) && rule.then() != Rule.Effect.DENY) {
                            text.rule(rule).dropOrRemove("groups", name);
                        }
                    }
                    text.group(name).remove();
                });
    }

    private List<Proposal> eligibility(Group group, Group old, Set<String> people, Map<String, Set<String>> askers) {
        var idle = new TreeSet<>(group.eligible());
        idle.retainAll(old.eligible());
        for (String person : people) {
            List<String> grounds = group.eligible().stream()
                    .filter(ground -> mayBeIn(person, ground, askers))
                    .toList();
            if (grounds.isEmpty()) {
                // A certificate may have put them in any of the groups.
                return List.of();
            }
            grounds.forEach(idle::remove);
        }
        return idle.stream()
                .map(ground -> unlessForEmergencies(
                        group,
                        Proposal.of(
                                Advice.Concern.UNUSED_ELIGIBILITY,
                                group.name(),
                                "No one in " + ground + " has asked for it" + since,
                                "Take " + ground + " out of 'eligible'.",
                                text -> text.group(group.name()).drop("eligible", ground))))
                .toList();
    }

    private boolean mayBeIn(String person, String group, Map<String, Set<String>> askers) {
        return Stream.of(site, earlier)
                        .map(each -> each.policy().people().get(person))
                        .anyMatch(known -> known != null && known.groups().contains(group))
                || askers.getOrDefault(group, Set.of()).contains(person)
                || activity.shifts().stream()
                        .anyMatch(shift ->
                                shift.person().equals(person) && shift.group().equals(group));
    }

    /** A target stays in the fleet, or breakglass could not reach it. */
    private List<Proposal> targets() {
        Set<String> used =
                activity.sessionsSince(from).map(Activity.TargetUse::target).collect(Collectors.toSet());
        Set<String> names =
                site.policy().rules().stream().map(Rule::name).collect(Collectors.toCollection(HashSet::new));
        var now = new Rulebook(site);
        var then = new Rulebook(earlier);
        var proposals = new ArrayList<Proposal>();
        for (Target target : site.fleet().targets().values()) {
            Target old = earlier.fleet().targets().get(target.name());
            List<Rule> giving = giving(now, target);
            if (old == null
                    || used.contains(target.name())
                    || giving.isEmpty()
                    || giving(then, old).isEmpty()) {
                continue;
            }
            String rule = "  - {name: " + Proposal.freshName("unused-" + target.name(), names) + ", targets: "
                    + Proposal.list(List.of(target.name())) + ", then: deny}";
            Proposal proposal = Proposal.of(
                    Advice.Concern.UNUSED_TARGET,
                    target.name(),
                    "It has had no session" + since,
                    "Deny ordinary access to it. Breakglass still reaches it.",
                    text -> text.append(FILE, HEAD, rule));
            proposals.add(
                    giving.stream().allMatch(this::isForEmergencies)
                            ? proposal.leftOut("Only panic-room groups reach it.")
                            : proposal);
        }
        return proposals;
    }

    private boolean isForEmergencies(Rule rule) {
        return !rule.groups().isEmpty()
                && rule.groups().stream()
                        .map(site.policy().groups()::get)
                        .allMatch(group -> group != null && group.panicRoomOnly());
    }

    private static List<Rule> giving(Rulebook book, Target target) {
        return book.covering(target).stream()
                .takeWhile(rule -> !deniesAll(rule))
                .filter(rule -> rule.then() != Rule.Effect.DENY)
                .toList();
    }

    private static boolean deniesAll(Rule rule) {
        return rule.then() == Rule.Effect.DENY
                && rule.circumstances().isAlways()
                && Stream.of(rule.people(), rule.groups(), rule.logins(), rule.actions())
                        .allMatch(Set::isEmpty);
    }
}
