package dev.glasskey.policy;

import dev.glasskey.site.App;
import dev.glasskey.site.Expectation;
import dev.glasskey.site.Group;
import dev.glasskey.site.Network;
import dev.glasskey.site.Person;
import dev.glasskey.site.Policy;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import dev.glasskey.text.Durations;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a site lets one person do, in words, under every circumstance at once: rules that depend on time, source or a
 * condition are quoted, not tried.
 */
public final class Entitlements {
    private static final String NO = "deny";

    private final Evaluator evaluator;
    private final Rulebook book;
    private final Policy policy;
    private final Map<String, List<Rule>> byGroup = new HashMap<>();
    private final Map<String, List<Rule>> byPerson = new HashMap<>();
    private final Map<String, Use> uses;

    /**
     * What comes of one use.
     *
     * @param text the same for two outcomes if and only if they give the same
     * @param least how much it gives at worst, as a place in {@link Expectation#OUTCOMES}
     */
    public record Outcome(String text, int least, int most, List<String> rules) {
        public static final Outcome NONE = new Outcome(NO, 0, 0, List.of());
    }

    /** One use of one login, with a standing group alone or else by way of a granted one. */
    public record Way(
            String target,
            String login,
            String use,
            @Nullable String through) {}

    public Entitlements(Site site) {
        evaluator = new Evaluator(Snapshot.of(site), Instant.EPOCH);
        book = evaluator.snapshot().book();
        policy = site.policy();
        uses = Use.all(site.fleet());
        policy.rules().forEach(rule -> {
            rule.groups()
                    .forEach(group -> byGroup.computeIfAbsent(group, unused -> new ArrayList<>())
                            .add(rule));
            rule.people()
                    .forEach(person -> byPerson.computeIfAbsent(person, unused -> new ArrayList<>())
                            .add(rule));
        });
    }

    /** The groups that the person could come to hold, each with those that they must hold for that. */
    public static SortedMap<String, Set<String>> obtainable(Person person, Policy policy) {
        var found = new TreeMap<String, Set<String>>();
        policy.connectors().onCall().forEach((name, rota) -> {
            if (!Collections.disjoint(rota.eligible(), person.groups())) {
                found.put(name, Set.of(name));
            }
        });
        for (int known = -1; known < found.size(); ) {
            known = found.size();
            for (Group group : policy.groups().values()) {
                Optional<Set<String>> grounds = Collections.disjoint(group.eligible(), person.groups())
                        ? group.eligible().stream()
                                .sorted()
                                .map(found::get)
                                .filter(Objects::nonNull)
                                .findFirst()
                        : Optional.of(Set.of());
                grounds.ifPresent(chain -> found.computeIfAbsent(
                        group.name(),
                        name -> Stream.concat(chain.stream(), Stream.of(name)).collect(Collectors.toSet())));
            }
        }
        return found;
    }

    /** A granted group is listed only where it changes what the person has without it. */
    public Map<Way, Outcome> of(Person person) {
        var all = new HashMap<Way, Outcome>();
        Standing standing = new Supposition(evaluator, person, Network.NOWHERE).standing();
        add(all, standing, person.groups(), person.groups(), null);
        obtainable(person, policy)
                .forEach((group, chain) -> add(
                        all,
                        standing,
                        Stream.concat(person.groups().stream(), chain.stream()).collect(Collectors.toSet()),
                        Set.of(group),
                        group));
        return all;
    }

    private void add(
            Map<Way, Outcome> all,
            Standing standing,
            Set<String> groups,
            Set<String> giving,
            @Nullable String through) {
        Stream<Rule> rules = Stream.concat(
                giving.stream().flatMap(group -> byGroup.getOrDefault(group, List.of()).stream()),
                byPerson.getOrDefault(standing.caller().name(), List.of()).stream());
        var targets = new HashMap<String, Resource>();
        rules.flatMap(book.index()::targetsOf).forEach(target -> targets.put(target.name(), target));
        for (Resource target : targets.values()) {
            List<Rule> candidates =
                    book.index().candidates(target, standing.caller().name(), groups);
            Map<String, Use> open = new LinkedHashMap<>(
                    !(target instanceof App app)
                            ? uses
                            : app.isTcp() ? Map.of(Rule.TCP, Use.TCP) : Map.of(Rule.HTTP, Use.http("GET", "/", "")));
            candidates.forEach(rule -> rule.ports().forEach(port -> open.put("port " + port, Use.tunnel(port))));
            for (String login : target.logins()) {
                open.forEach((name, use) -> {
                    Outcome outcome = outcome(
                            new RuleContext(standing, groups, target, login, use, standing.trustOf(null)), candidates);
                    Outcome anyway = all.getOrDefault(new Way(target.name(), login, name, null), Outcome.NONE);
                    if (outcome.most() + anyway.most() > 0 && !outcome.text().equals(anyway.text())) {
                        all.put(new Way(target.name(), login, name, through), outcome);
                    }
                });
            }
        }
    }

    private Outcome outcome(RuleContext context, List<Rule> candidates) {
        var parts = new ArrayList<String>();
        var rules = new ArrayList<String>();
        var ranks = new IntSummaryStatistics();
        boolean settled = false;
        for (Rule rule : candidates) {
            if (!settled && context.missInAnyCircumstances(rule) == null) {
                Decision decision = context.under(rule, book);
                settled = rule.circumstances().isAlways();
                String mode = decision instanceof Decision.Narrow ? "allow" : decision.mode();
                ranks.accept(Expectation.OUTCOMES.indexOf(mode));
                rules.add(rule.name());
                parts.add(mode + terms(decision) + (settled ? "" : " " + rule.circumstances()));
            }
        }
        if (!settled) {
            ranks.accept(0);
            parts.add(NO);
        }
        return new Outcome(String.join(", else ", parts), ranks.getMin(), ranks.getMax(), rules);
    }

    private static String terms(Decision decision) {
        if (!(decision instanceof Decision.Ruled ruled)) {
            return "";
        }
        Rule rule = ruled.rule();
        String rate = rule.rate() == null
                ? ""
                : " up to " + rule.rate().commands() + " in "
                        + Durations.format(rule.rate().per());
        return !decision.needsPeer()
                ? rate
                : " by " + rule.approvals() + " of " + String.join(" or ", new TreeSet<>(rule.approvers()))
                        + (rule.secondDevice() ? " and a second device" : "") + rate;
    }
}
