package dev.glasskey.policy;

import dev.glasskey.site.Fleet;
import dev.glasskey.site.Policy;
import dev.glasskey.site.Power;
import dev.glasskey.site.RequestShape;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Safeguards;
import dev.glasskey.site.Selector;
import dev.glasskey.site.Sensitivity;
import dev.glasskey.site.Site;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Where rules give more than the risk matrix allows. It is also asked at each decision, because {@code bastion/} can
 * raise a target's class under a policy that is already in force.
 */
final class RiskCheck {
    private final Map<String, Map<Sensitivity, String>> excesses = new HashMap<>();

    /** One thing that a rule gives, and whether it waits for a peer. */
    private record GivenAccess(String what, Power power, boolean peer) {}

    RiskCheck(Site site) {
        if (site.policy().risk().cells().isEmpty()) {
            return;
        }
        for (Rule rule : site.policy().rules()) {
            List<GivenAccess> givenAccess = rule.targets().scope() == Selector.Scope.APPS
                    ? givenWebAccess(rule)
                    : givenAccess(rule, site.fleet());
            for (Sensitivity sensitivity : Sensitivity.values()) {
                givenAccess.stream()
                        .flatMap(given -> excess(rule, given, sensitivity, site.policy()))
                        .findFirst()
                        .ifPresent(excess -> excesses.computeIfAbsent(
                                        rule.name(), unused -> new EnumMap<>(Sensitivity.class))
                                .put(sensitivity, excess));
            }
        }
    }

    boolean isSuspect(Rule rule) {
        return excesses.containsKey(rule.name());
    }

    /** A sentence, if the rule gives too much on this target. */
    Optional<String> excess(Rule rule, Resource target) {
        Map<Sensitivity, String> byClass = excesses.get(rule.name());
        return byClass == null || target.sensitivity() == null
                ? Optional.empty()
                : Optional.ofNullable(byClass.get(target.sensitivity()))
                        .map(excess -> "The rule '" + rule.name() + "' gives more than the risk matrix allows on "
                                + target.name() + ", which is " + target.className() + ": " + excess + ".");
    }

    /** Under {@code approve}, only requests that change things wait for a peer. A TCP service counts as such a request. */
    private static List<GivenAccess> givenWebAccess(Rule rule) {
        Set<String> methods = rule.circumstances().requests().methods();
        var givenAccess = new ArrayList<GivenAccess>();
        if (rule.then() != Rule.Effect.DENY && (methods.isEmpty() || !RequestShape.READS.containsAll(methods))) {
            givenAccess.add(
                    new GivenAccess("a request that changes things", Power.WRITE, rule.then() == Rule.Effect.APPROVE));
        }
        if (rule.then() != Rule.Effect.DENY
                && (methods.isEmpty() || !Collections.disjoint(RequestShape.READS, methods))) {
            givenAccess.add(new GivenAccess("a GET", Power.READ, false));
        }
        return givenAccess;
    }

    /** The strongest with a peer, and the strongest without. Under {@code approve}, an action that the rule does not name has none. */
    private static List<GivenAccess> givenAccess(Rule rule, Fleet fleet) {
        if (rule.then() == Rule.Effect.DENY) {
            return List.of();
        }
        boolean approve = rule.then() == Rule.Effect.APPROVE;
        Stream<GivenAccess> kinds = Rule.KINDS.stream()
                .filter(kind -> rule.coversAction(kind)
                        && !(kind.equals(Rule.TUNNEL) && rule.ports().isEmpty()))
                .map(kind -> new GivenAccess(kind, Power.ofKind(kind), approve));
        Stream<GivenAccess> actions = fleet.actions().stream()
                .filter(action -> rule.coversAction(Rule.EXEC) || rule.actions().contains(action.name()))
                .map(action -> new GivenAccess(
                        "the action " + action.name(),
                        action.power(),
                        approve && rule.actions().contains(action.name())));
        return List.copyOf(Stream.concat(kinds, actions)
                .collect(Collectors.toMap(
                        GivenAccess::peer,
                        given -> given,
                        BinaryOperator.maxBy(Comparator.comparing(GivenAccess::power))))
                .values());
    }

    private static Stream<String> excess(Rule rule, GivenAccess given, Sensitivity sensitivity, Policy policy) {
        Safeguards needed = policy.risk().needed(sensitivity, given.power());
        if (needed.equals(Safeguards.NONE)) {
            return Stream.empty();
        }
        Safeguards own =
                given.peer() ? new Safeguards(false, rule.approvals(), false, rule.secondDevice()) : Safeguards.NONE;
        boolean byName = rule.groups().isEmpty();
        return (byName ? rule.people() : rule.groups()).stream().sorted().flatMap(subject -> {
            List<String> lacks = (byName ? own : own.and(policy.safeguardsOf(subject))).lacking(needed);
            return lacks.isEmpty()
                    ? Stream.empty()
                    : Stream.of(given.what() + " is " + given.power() + " access, and " + subject
                            + " would get it without " + String.join(" or ", lacks));
        });
    }
}
