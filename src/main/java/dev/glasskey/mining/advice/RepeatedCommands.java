package dev.glasskey.mining.advice;

import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshot;
import dev.glasskey.policy.Supposition;
import dev.glasskey.policy.Use;
import dev.glasskey.site.Network;
import dev.glasskey.site.Person;
import dev.glasskey.site.Power;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Selector;
import dev.glasskey.site.Site;
import dev.glasskey.text.ShellWords;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Commands that peers approved again and again, proposed as actions of fixed words. */
final class RepeatedCommands {
    private static final String ACTIONS = "bastion/mined-actions.yaml";
    private static final String ACTIONS_HEAD = "# Commands that peers approved again and again.\nactions:\n";
    private static final String RULES = "policy/zz-mined-rules.yaml";
    private static final String RULES_HEAD =
            "# Commands that took breakglass again and again. They still need a peer, but no emergency.\nrules:\n";

    private static final String NEW_RULES =
            " New last rules give it, with a peer, to those who broke the glass for it, where they did.";

    private final Site site;
    private final Evaluator evaluator;

    private final Activity activity;
    private final Instant from;
    private final int repeats;
    private final Set<String> names = new HashSet<>(Rule.KINDS);

    RepeatedCommands(Site site, Activity activity, Instant from, int repeats) {
        this.site = site;
        this.evaluator = new Evaluator(Snapshot.of(site), activity.last());

        this.activity = activity;
        this.from = from;
        this.repeats = repeats;
        site.fleet().actions().forEach(action -> names.add(action.name().toLowerCase(Locale.ROOT)));
        site.policy().rules().forEach(rule -> names.add(rule.name()));
    }

    /** What is frequent but is not proposed goes into the notes. */
    List<Proposal> proposals(List<String> notes) {
        Set<String> denied =
                activity.deniedSince(from).map(RepeatedCommands::tidy).collect(Collectors.toSet());
        var proposals = new ArrayList<Proposal>();
        activity.approvedSince(from)
                .collect(Collectors.groupingBy(each -> tidy(each.visit().command()), TreeMap::new, Collectors.toList()))
                .forEach((command, runs) -> {
                    if (!isHabit(runs)) {
                        return;
                    }
                    Optional<String> existing = Use.command(site.fleet(), command).actions().stream()
                            .sorted()
                            .findFirst();
                    if (existing.isPresent()) {
                        List<String> rules =
                                denied.contains(command) ? List.of() : rulesFor(existing.get(), command, runs);
                        if (!rules.isEmpty()) {
                            proposals.add(Proposal.of(
                                    Advice.Concern.REPEATED_COMMAND,
                                    command,
                                    observed(runs),
                                    "It is the action " + existing.get() + "." + NEW_RULES,
                                    text -> rules.forEach(line -> text.append(RULES, RULES_HEAD, line))));
                        }
                        return;
                    }

                    Optional<Power> power = ShellWords.plain(command).flatMap(words -> NarrowCommands.powerOf(command));
                    if (power.isEmpty() || denied.contains(command)) {
                        notes.add(Visible.quoted(command) + " was approved " + runs.size()
                                + " times, but is not proposed: "
                                + (power.isEmpty()
                                        ? "it is not among the commands known to do no more than their words say."
                                        : "a peer also denied it."));
                    } else {
                        proposals.add(proposal(command, power.get(), runs));
                    }
                });
        return proposals;
    }

    private static String tidy(String command) {
        return ShellWords.plain(command).map(words -> String.join(" ", words)).orElse(command);
    }

    /** One long night is not a habit. */
    private boolean isHabit(List<Activity.Approved> runs) {
        LongSummaryStatistics times = runs.stream()
                .mapToLong(run -> run.visit().start().getEpochSecond())
                .summaryStatistics();
        return runs.size() >= repeats
                && times.getMax() - times.getMin() >= Duration.ofDays(1).toSeconds();
    }

    /** An action needs no peer under any rule that says {@code approve}, so those where it is no habit are made to name it. */
    private Proposal proposal(String command, Power power, List<Activity.Approved> runs) {
        String name = Proposal.freshName(command, names);
        Map<String, List<Activity.Approved>> byRule =
                runs.stream().collect(Collectors.groupingBy(Activity.Approved::rule));
        List<Rule> asking = site.policy().rules().stream()
                .filter(rule -> rule.then() == Rule.Effect.APPROVE
                        && rule.targets().scope() != Selector.Scope.APPS
                        && rule.coversAction(Rule.EXEC))
                .toList();
        List<String> freed = asking.stream()
                .map(Rule::name)
                .filter(rule -> isHabit(byRule.getOrDefault(rule, List.of())))
                .toList();
        List<String> rules = rulesFor(name, command, runs);

        Proposal proposal = Proposal.of(
                Advice.Concern.REPEATED_COMMAND,
                command,
                observed(runs),
                "Add the action " + name + "."
                        + (freed.isEmpty()
                                ? ""
                                : " It then needs no peer on any target of " + String.join(", ", freed) + ".")
                        + (rules.isEmpty() ? "" : NEW_RULES),
                text -> {
                    text.append(
                            ACTIONS,
                            ACTIONS_HEAD,
                            "  " + name + ": {run: " + Proposal.list(ShellWords.split(command)) + ", access: "
                                    + power.name().toLowerCase(Locale.ROOT) + "}");
                    asking.stream()
                            .filter(each -> !freed.contains(each.name()) && !text.hasRemoved(each))
                            .forEach(each -> text.rule(each)
                                    .add("actions", name, each.actions().isEmpty() ? Rule.KINDS : each.actions()));
                    rules.forEach(line -> text.append(RULES, RULES_HEAD, line));
                });
        return freed.isEmpty() && rules.isEmpty()
                ? proposal.leftOut("It is a habit under no rule of today's, and no new rule would spare an emergency.")
                : proposal;
    }

    private static String observed(List<Activity.Approved> runs) {
        long emergencies = runs.stream().filter(run -> run.visit().breakglass()).count();
        return "Peers approved it " + runs.size() + " times"
                + (emergencies == 0 ? "" : ", " + emergencies + " of them in breakglass") + ", for "
                + String.join(", ", distinct(runs, Activity.TargetUse::person)) + " on "
                + String.join(", ", distinct(runs, RepeatedCommands::place)) + ".";
    }

    private static String place(Activity.TargetUse visit) {
        return Resource.place(visit.login(), visit.target());
    }

    /** One for each login on a target where it was a habit in breakglass, so that no one gains a place that they never used. */
    private List<String> rulesFor(String action, String command, List<Activity.Approved> runs) {
        return runs.stream()
                .filter(run -> run.visit().breakglass() && isUndecided(command, run.visit()))
                .collect(Collectors.groupingBy(run -> place(run.visit()), TreeMap::new, Collectors.toList()))
                .values()
                .stream()
                .filter(this::isHabit)
                .flatMap(there -> ruleFor(action, there).stream())
                .toList();
    }

    /** A last rule changes nothing where an earlier one matches. */
    private boolean isUndecided(String command, Activity.TargetUse visit) {
        Person person = site.policy().people().get(visit.person());
        return person != null
                && new Supposition(
                                        evaluator,
                                        person,
                                        Network.address(visit.address()).orElse(Network.NOWHERE))
                                .decide(visit.target(), visit.login(), Use.command(site.fleet(), command))
                                .ruleName()
                        == null;
    }

    /** Its approvers are the smallest standing group that everyone who approved is in. */
    private Optional<String> ruleFor(String action, List<Activity.Approved> runs) {
        Map<String, Person> known = site.policy().people();
        SortedSet<String> people = distinct(runs, Activity.TargetUse::person);

        Set<String> approvers = runs.stream()
                .flatMap(run -> run.approvers().stream())
                .filter(known::containsKey)
                .collect(Collectors.toSet());
        return site.policy().standing().stream()
                .sorted()
                .filter(group -> !approvers.isEmpty() && members(group).containsAll(approvers))
                .min(Comparator.comparingInt(group -> members(group).size()))
                .map(group -> "  - {name: "
                        + Proposal.freshName(action + " " + runs.get(0).visit().target(), names) + ", people: "
                        + Proposal.list(people) + ", targets: "
                        + Proposal.list(distinct(runs, Activity.TargetUse::target)) + ", logins: "
                        + Proposal.list(distinct(runs, Activity.TargetUse::login)) + ", actions: [" + action
                        + "], then: approve, approvers: " + Proposal.list(List.of(group)) + "}");
    }

    private Set<String> members(String group) {
        return site.policy().people().values().stream()
                .filter(person -> person.groups().contains(group))
                .map(Person::name)
                .collect(Collectors.toSet());
    }

    private static SortedSet<String> distinct(List<Activity.Approved> runs, Function<Activity.TargetUse, String> part) {
        return runs.stream().map(Activity.Approved::visit).map(part).collect(Collectors.toCollection(TreeSet::new));
    }
}
