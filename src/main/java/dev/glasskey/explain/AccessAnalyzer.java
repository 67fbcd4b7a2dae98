package dev.glasskey.explain;

import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Grant;
import dev.glasskey.policy.Supposition;
import dev.glasskey.policy.Use;
import dev.glasskey.site.App;
import dev.glasskey.site.Network;
import dev.glasskey.site.Person;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Rule;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Who can reach one target at one moment. What the question leaves open is tried in each way that the rules tell apart, on
 * the person's most trusted device.
 */
final class AccessAnalyzer {
    private static final List<String> BEST_LAST =
            List.of("deny", "request", "depends", "breakglass", "approve", "action", "allow");

    private final Evaluator evaluator;
    private final Resource target;
    private final Map<String, Use> uses = new LinkedHashMap<>();
    private final List<InetAddress> sources;
    private final boolean sourceGiven;

    private record Probe(
            Supposition who,
            String action,
            Use use,
            InetAddress from,
            Decision decision,
            List<String> groups,
            @Nullable String dependsOnRule) {
        String access() {
            return dependsOnRule != null ? "depends" : groups.isEmpty() ? decision.mode() : "request";
        }
    }

    AccessAnalyzer(Evaluator evaluator, Resource target, @Nullable String action, @Nullable InetAddress from) {
        this.evaluator = evaluator;
        this.target = target;
        List<Rule> rules = evaluator.snapshot().book().covering(target);
        uses.putAll(evaluator.snapshot().book().usesOf(target));
        if (action != null) {
            Use use = target instanceof App && action.matches("[A-Z]+ /.*")
                    ? Use.http(action.replaceFirst(" .*", ""), action.replaceFirst("\\S+ ", ""), "")
                    : action.matches(Rule.TUNNEL + ":\\d{1,5}")
                            ? Use.tunnel(Integer.parseInt(action.substring(Rule.TUNNEL.length() + 1)))
                            : uses.get(action);
            if (use == null) {
                throw new Refusal(
                        Code.NOT_FOUND,
                        "There is no action " + Visible.quoted(action) + ".",
                        Spelling.suggest(
                                action,
                                uses.keySet(),
                                "Name shell, exec, sftp, tunnel:PORT or one of the site's actions, or for an app a method and a path."));
            }
            uses.clear();
            uses.put(action, use);
        }
        Stream<Network> told = Stream.concat(
                evaluator.site().panicRoom().rooms().values().stream().flatMap(room -> room.networks().stream()),
                rules.stream().flatMap(rule -> rule.circumstances().from().stream()));
        sourceGiven = from != null;
        sources = from != null
                ? List.of(from)
                : Stream.concat(Stream.of(Network.NOWHERE), told.flatMap(Network::bounds))
                        .distinct()
                        .toList();
    }

    Answer of(Person person, String login, boolean traced) {
        var tries = new ArrayList<Probe>();
        for (InetAddress from : sources) {
            var who = new Supposition(evaluator, person, from)
                    .onDevice(evaluator.site().policy().inventory().bestOf(person.name()));
            uses.forEach((action, use) -> {
                Decision ordinary = who.decide(target.name(), login, use);
                Decision decision = ordinary instanceof Decision.Deny
                        ? inEmergency(person, login, use, from).orElse(ordinary)
                        : ordinary;
                boolean mayAsk =
                        decision instanceof Decision.Deny deny && deny.refusal().code() != Code.LOCKED;
                tries.add(new Probe(
                        who,
                        action,
                        use,
                        from,
                        decision,
                        mayAsk ? who.couldOpen(target.name(), login, use) : List.of(),
                        mayAsk && !sourceGiven
                                ? who.hingesOnSource(target.name(), login, use).orElse(null)
                                : null));
            });
        }
        // A shell that needs a peer says more than one action that needs none.
        List<String> order = List.copyOf(uses.keySet());
        Probe best = Collections.max(
                tries,
                Comparator.<Probe, Integer>comparing(each -> Math.min(3, BEST_LAST.indexOf(each.access())))
                        .thenComparing(each -> -order.indexOf(each.action()))
                        .thenComparing(each -> BEST_LAST.indexOf(each.access())));
        Decision decision = best.decision();
        Grant grant = decision instanceof Decision.Ruled ruled ? ruled.grant() : null;
        return new Answer(
                person.name(),
                target.name(),
                login,
                evaluator.now(),
                best.access(),
                best.action(),
                sourceGiven || !best.from().equals(Network.NOWHERE) ? Network.spell(best.from()) : null,
                best.dependsOnRule() != null ? best.dependsOnRule() : decision.ruleName(),
                decision instanceof Decision.Breakglass open
                        ? open.emergency().id()
                        : grant == null ? null : grant.id(),
                best.groups().isEmpty() ? null : best.groups(),
                decision instanceof Decision.Deny deny ? deny.cause() : null,
                traced ? best.who().trace(target.name(), login, best.use()) : null);
    }

    private Optional<Decision> inEmergency(Person person, String login, Use use, InetAddress from) {
        return evaluator.snapshot().opened().stream()
                .filter(open -> open.drill() == null
                        && evaluator
                                .snapshot()
                                .book()
                                .humans()
                                .named(person.name())
                                .contains(open.key()))
                .map(open -> evaluator.decide(
                        new Access(new Caller(person.name(), open.key(), from, open, null), target.name(), login, use)))
                .filter(Decision.Breakglass.class::isInstance)
                .findFirst();
    }
}
