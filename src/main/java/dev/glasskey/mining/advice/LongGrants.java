package dev.glasskey.mining.advice;

import dev.glasskey.policy.Grant;
import dev.glasskey.site.Group;
import dev.glasskey.site.Policy;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Selector;
import dev.glasskey.site.Site;
import dev.glasskey.text.Durations;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Groups whose longest grant is at least twice what nineteen in twenty needed, with a quarter to spare. */
record LongGrants(Site site, Activity activity, Instant from, int repeats) {
    private static final List<Integer> ROUND_MINUTES = List.of(15, 30, 60, 120, 240, 480, 720);

    List<Proposal> proposals() {
        Map<List<String>, List<Activity.TargetUse>> sessions = new HashMap<>();
        activity.sessionsSince(from)
                .forEach(session -> Optional.ofNullable(activity.grants().get(session.grant()))
                        .ifPresent(grant -> sessions.computeIfAbsent(
                                        List.of(grant.person(), grant.group()), unused -> new ArrayList<>())
                                .add(session)));
        Map<String, List<Duration>> uses = new HashMap<>();
        for (Grant grant : activity.grants().values()) {
            if (!grant.starts().isBefore(from) && !grant.expires().isAfter(activity.last())) {
                useOf(grant, sessions.getOrDefault(List.of(grant.person(), grant.group()), List.of()))
                        .ifPresent(use -> uses.computeIfAbsent(grant.group(), unused -> new ArrayList<>())
                                .add(use));
            }
        }
        return site.policy().groups().values().stream()
                .flatMap(group -> proposal(group, uses.getOrDefault(group.name(), List.of())).stream())
                .toList();
    }

    /** From its start to the end of its last session, which may have begun under the grant that this one extends. */
    private Optional<Duration> useOf(Grant grant, List<Activity.TargetUse> sessions) {
        return sessions.stream()
                .filter(session -> session.start().isBefore(grant.expires()))
                .map(session -> activity.endOf(session).orElse(activity.last()))
                .filter(grant.starts()::isBefore)
                .max(Comparator.naturalOrder())
                .map(end -> Duration.between(grant.starts(), Collections.min(List.of(end, grant.expires()))));
    }

    private Optional<Proposal> proposal(Group group, List<Duration> uses) {
        if (uses.size() < repeats) {
            return Optional.empty();
        }
        Duration needed = uses.stream().sorted().toList().get((uses.size() * 19 + 19) / 20 - 1);
        Duration spare = needed.plus(needed.dividedBy(4));
        Duration max = ROUND_MINUTES.stream()
                .map(Duration::ofMinutes)
                .filter(round -> round.compareTo(spare) >= 0)
                .findFirst()
                .orElse(Duration.ofDays(spare.minusNanos(1).toDays() + 1));
        if (max.multipliedBy(2).compareTo(group.max()) > 0) {
            return Optional.empty();
        }
        Proposal proposal = Proposal.of(
                Advice.Concern.LONG_GRANTS,
                group.name(),
                "Grants may last " + Durations.format(group.max()) + ". Of " + uses.size()
                        + " that were used, 95% were done within " + Durations.format(needed) + ".",
                "Set max to " + Durations.format(max) + ".",
                text -> text.group(group.name()).set("max", Durations.format(max)));
        return Optional.of(
                group.panicRoomOnly()
                        ? proposal.leftOut("It counts only in a panic room, and the next emergency may be longer.")
                        : servesElsewhere(group.name())
                                ? proposal.leftOut(
                                        "The group also serves where sessions do not show it: in an app, a directory, a role, a vote or another group.")
                                : proposal);
    }

    private boolean servesElsewhere(String name) {
        Policy policy = site.policy();
        return Stream.of(
                        policy.connectors().directories().values().stream()
                                .map(directory -> directory.groups().keySet()),
                        policy.roles().values().stream(),
                        policy.rules().stream()
                                .filter(rule -> rule.targets().scope() == Selector.Scope.APPS)
                                .map(Rule::groups),
                        policy.rules().stream().map(Rule::approvers),
                        policy.groups().values().stream()
                                .flatMap(group -> Stream.of(group.approvers(), group.eligible())))
                .flatMap(sets -> sets)
                .anyMatch(groups -> groups.contains(name));
    }
}
