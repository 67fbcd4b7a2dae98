package dev.glasskey.verb;

import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Use;
import dev.glasskey.site.Group;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Target;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(name = "targets", description = "List what you can reach, or can request.")
public final class TargetsVerb extends Verb<List<TargetsVerb.Reach>> {
    /**
     * One login on one target.
     *
     * @param access {@code allow}, {@code approve}, {@code action}, {@code breakglass} or {@code request}
     * @param only the uses that are open, where a shell is not
     * @param groups for {@code request}: the groups that would open it
     */
    public record Reach(
            String name,
            String login,
            String route,
            String access,
            @Nullable String rule,
            @Nullable List<String> only,
            @Nullable List<Integer> ports,
            @Nullable Instant until,
            @Nullable List<String> groups) {
        /** Nothing is open now, but these groups could be asked for. */
        static Reach onRequest(Target target, String login, String route, List<String> groups) {
            return new Reach(
                    target.name(),
                    login,
                    route,
                    "request",
                    /* rule= */ null,
                    /* only= */ null,
                    /* ports= */ null,
                    /* until= */ null,
                    groups);
        }
    }

    @Override
    List<Reach> run(Caller caller) {
        return reachOf(caller, snapshots.evaluator());
    }

    static List<Reach> reachOf(Caller caller, Evaluator evaluator) {
        Map<String, Use> uses = Use.all(evaluator.site().fleet());
        return evaluator.site().fleet().targets().values().stream()
                .flatMap(target -> target.logins().stream()
                        .flatMap(login ->
                                reach(evaluator, new Access(caller, target.name(), login, Use.SHELL), target, uses)
                                        .stream()))
                .toList();
    }

    private static Optional<Reach> reach(Evaluator evaluator, Access shell, Target target, Map<String, Use> uses) {
        String route = shell.login().equals(target.defaultLogin()) ? target.name() : shell.place();
        Predicate<Use> isOpen = use -> !(evaluator.decide(shell.using(use)) instanceof Decision.Deny);
        List<Use> tunnels = evaluator.snapshot().book().covering(target).stream()
                .flatMap(rule -> rule.ports().stream())
                .distinct()
                .sorted()
                .map(Use::tunnel)
                .toList();
        List<Use> all = Stream.concat(uses.values().stream(), tunnels.stream()).toList();
        Optional<Access> first = all.stream().filter(isOpen).findFirst().map(shell::using);
        if (first.isEmpty()) {
            List<String> groups = all.stream()
                    .flatMap(use -> evaluator.wouldOpen(shell.using(use)).stream())
                    .map(Group::name)
                    .distinct()
                    .toList();
            return groups.isEmpty()
                    ? Optional.empty()
                    : Optional.of(Reach.onRequest(target, shell.login(), route, groups));
        }
        Decision decision = evaluator.decide(first.get());
        List<Integer> ports = tunnels.stream().filter(isOpen).map(Use::port).toList();
        List<String> only = first.get().equals(shell)
                ? null
                : Stream.concat(
                                uses.entrySet().stream()
                                        .filter(use -> isOpen.test(use.getValue()))
                                        .map(Map.Entry::getKey),
                                ports.stream().limit(1).map(port -> Rule.TUNNEL))
                        .toList();
        return Optional.of(new Reach(
                target.name(),
                shell.login(),
                route,
                decision.mode(),
                decision instanceof Decision.Ruled ruled ? ruled.rule().name() : null,
                only,
                ports.isEmpty() ? null : ports,
                evaluator.endOf(first.get(), decision).orElse(null),
                null));
    }

    @Override
    String text(List<Reach> all, Instant now) {
        var table = new Table().row("TARGET", "LOGIN", "ACCESS", "NOTES");
        all.forEach(reach -> table.row(reach.name(), reach.login(), reach.access(), notes(reach, now)));
        return all.isEmpty() ? "There is nothing that you can reach or request.\n" : table.toString();
    }

    static String notes(Reach reach, Instant now) {
        return Stream.of(
                        reach.groups() == null ? null : String.join(" or ", reach.groups()),
                        reach.rule() == null ? null : "rule " + reach.rule(),
                        reach.only() == null ? null : "only " + String.join(", ", reach.only()),
                        reach.ports() == null ? null : "ports " + reach.ports(),
                        reach.until() == null ? null : "until " + Durations.moment(reach.until(), now))
                .filter(Objects::nonNull)
                .collect(Collectors.joining("; "));
    }
}
