package dev.glasskey.policy;

import dev.glasskey.site.App;
import dev.glasskey.site.Circumstances;
import dev.glasskey.site.Group;
import dev.glasskey.site.Policy;
import dev.glasskey.site.Rule;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the rules that can never decide, because earlier ones, alone or together, take all that they match. */
final class ShadowedRules {
    private final Rulebook book;
    private final Policy policy;

    ShadowedRules(Rulebook book) {
        this.book = book;
        this.policy = book.site().policy();
    }

    /** The least that is known of a caller whom a rule matches. Either part may be empty. */
    private record Principal(String person, Set<String> groups) {}

    /** A sentence, if the rule is shadowed. */
    Optional<String> over(Rule rule) {
        var takers = new TreeSet<String>();
        boolean shadowed = book.index()
                .targetsOf(rule)
                .allMatch(target -> callers(rule).allMatch(caller -> {
                    List<Rule> earlier = book.index().candidates(target, caller.person(), caller.groups()).stream()
                            .takeWhile(other -> !other.name().equals(rule.name()))
                            .filter(other -> other.targets().covers(target)
                                    && isFor(other, caller)
                                    && appliesWhenever(other, rule))
                            .toList();
                    return target.logins().stream()
                            .filter(rule::coversLogin)
                            .allMatch(login -> (target instanceof App ? Stream.of(Use.TCP) : uses(rule))
                                    .allMatch(use -> earlier.stream()
                                            .filter(other -> other.coversLogin(login)
                                                    && RuleContext.missOfUse(other, use) == null)
                                            .findFirst()
                                            .map(other -> {
                                                takers.add(other.name());
                                                return true;
                                            })
                                            .orElse(false)));
                }));
        return shadowed && !takers.isEmpty()
                ? Optional.of("The rule '" + rule.name() + "' is shadowed: all that it matches goes first to "
                        + takers.stream().limit(5).collect(Collectors.joining("' or '", "'", "'.")))
                : Optional.empty();
    }

    private Stream<Principal> callers(Rule rule) {
        return orBlank(rule.people())
                .flatMap(name -> orBlank(rule.groups()).map(group -> {
                    var groups = new HashSet<String>();
                    Optional.ofNullable(policy.people().get(name))
                            .ifPresent(person -> person.groups().stream()
                                    .filter(this::countsAnywhere)
                                    .forEach(groups::add));
                    if (!group.isEmpty()) {
                        groups.add(group);
                    }
                    // Whoever holds a group that has one way in is also in that one.
                    Group granted = policy.groups().get(group);
                    if (granted != null
                            && granted.eligible().size() == 1
                            && !policy.standing().contains(group)) {
                        groups.addAll(granted.eligible());
                    }
                    return new Principal(name, groups);
                }));
    }

    private boolean countsAnywhere(String name) {
        Group group = policy.groups().get(name);
        return group == null || !group.panicRoomOnly();
    }

    private static Stream<String> orBlank(Set<String> names) {
        return names.isEmpty() ? Stream.of("") : names.stream();
    }

    private static boolean isFor(Rule rule, Principal caller) {
        return (rule.people().isEmpty() || rule.people().contains(caller.person()))
                && (rule.groups().isEmpty() || !Collections.disjoint(rule.groups(), caller.groups()));
    }

    /** Port 0 stands for one that no rule names. */
    private static Stream<Use> uses(Rule rule) {
        Set<Integer> ports = rule.then() == Rule.Effect.ALLOW
                ? rule.ports()
                : rule.then() == Rule.Effect.DENY ? Set.of(0) : Set.of();
        return (rule.actions().isEmpty() ? Rule.KINDS : rule.actions())
                .stream()
                        .flatMap(action -> action.equals(Rule.TUNNEL)
                                ? ports.stream().map(Use::tunnel)
                                : Stream.of(Use.named(action, 0)));
    }

    private static boolean appliesWhenever(Rule earlier, Rule later) {
        Circumstances wide = earlier.circumstances();
        Circumstances narrow = later.circumstances();
        return (wide.from().isEmpty()
                        || (!narrow.from().isEmpty()
                                && narrow.from().stream()
                                        .allMatch(network ->
                                                wide.from().stream().anyMatch(other -> other.includes(network)))))
                && (wide.during().isEmpty()
                        || (!narrow.during().isEmpty() && wide.during().containsAll(narrow.during())))
                && (wide.after() == null
                        || (narrow.after() != null && !narrow.after().isBefore(wide.after())))
                && (wide.until() == null
                        || (narrow.until() != null && !narrow.until().isAfter(wide.until())))
                && (wide.atLeast() == null
                        || (narrow.atLeast() != null
                                && narrow.atLeast().rank() >= wide.atLeast().rank()))
                && (wide.below() == null
                        || (narrow.below() != null
                                && narrow.below().rank() <= wide.below().rank()))
                && (wide.requests().isAny() || wide.requests().equals(narrow.requests()))
                && (wide.when() == null || wide.when().toString().equals(String.valueOf(narrow.when())));
    }
}
