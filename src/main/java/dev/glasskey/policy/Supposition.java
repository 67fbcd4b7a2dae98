package dev.glasskey.policy;

import dev.glasskey.site.Person;
import dev.glasskey.site.Policy;
import dev.glasskey.site.Rule;
import dev.glasskey.text.Id;
import java.net.InetAddress;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A what-if query to the evaluator about someone who is not logged in: for policy tests, auditors and connectors. It lets no one in. */
public final class Supposition {
    private final Evaluator evaluator;
    private final Standing standing;
    private final @Nullable Badge badge;
    private @Nullable Map<String, Set<String>> obtainable;

    /** With what the person really holds in that snapshot. */
    public Supposition(Evaluator evaluator, Person person, InetAddress from) {
        this(
                evaluator,
                new Standing(
                        evaluator.snapshot(),
                        new Caller(person.name(), keyOf(person, evaluator), from),
                        evaluator.now(),
                        person),
                null);
    }

    private Supposition(Evaluator evaluator, Standing standing, @Nullable Badge badge) {
        this.evaluator = evaluator;
        this.standing = standing;
        this.badge = badge;
    }

    /** None, unless every way that they have of logging in is a locked key. */
    private static String keyOf(Person person, Evaluator evaluator) {
        boolean barred = !person.keys().isEmpty()
                && person.keys().stream()
                        .allMatch(key -> evaluator
                                .snapshot()
                                .locks()
                                .on(Lock.Subject.KEY, key.fingerprint(), evaluator.now())
                                .isPresent())
                && evaluator.site().policy().authorities().values().stream()
                        .noneMatch(authority -> authority.speaksFor(person))
                && (person.email() == null || evaluator.site().fleet().console().provider() == null);
        return barred ? person.keys().get(0).fingerprint() : "";
    }

    public Supposition onDevice(String tier) {
        return new Supposition(evaluator, standing, new Badge.Supposed(tier));
    }

    /** As if the person had just been granted these groups, or gone on call in them, and held nothing else. */
    static Supposition holding(Evaluator evaluator, Person person, InetAddress from, Collection<String> groups) {
        Map<Boolean, List<Grant>> requested = groups.stream()
                .map(group -> new Grant(
                        new Id(group),
                        person.name(),
                        group,
                        evaluator.now(),
                        evaluator.now().plusSeconds(1),
                        "",
                        List.of()))
                .collect(Collectors.groupingBy(
                        grant -> evaluator.site().policy().groups().containsKey(grant.group())));
        Snapshot supposed = evaluator
                .snapshot()
                .withGrants(requested.getOrDefault(true, List.of()))
                .withShifts(new Shifts(requested.getOrDefault(false, List.of())));
        return new Supposition(new Evaluator(supposed, evaluator.now()), person, from);
    }

    public Standing standing() {
        return standing;
    }

    public Decision decide(String target, String login, Use use) {
        return evaluator.byRules(access(target, login, use), standing);
    }

    /** The groups that would open it and that the person could come to hold, by asking for others first if need be. */
    public List<String> couldOpen(String target, String login, Use use) {
        Rulebook book = evaluator.snapshot().book();
        Policy policy = evaluator.site().policy();
        Optional<RuleContext> attempt = evaluator.attempt(access(target, login, use), standing);
        if (attempt.isEmpty() || standing.person().isEmpty()) {
            return List.of();
        }
        if (obtainable == null) {
            Person person = standing.person().get();
            obtainable =
                    Entitlements.obtainable(new Person(person.name(), null, standing.memberships(), List.of()), policy);
            obtainable.values().removeIf(chain -> !policy.groups().keySet().containsAll(chain));
        }
        Map<String, Set<String>> chains = obtainable;
        return book.index()
                .welcomeAt(attempt.get().target())
                .filter(group ->
                        chains.containsKey(group) && !attempt.get().groups().contains(group))
                .filter(group -> !(Objects.requireNonNull(chains.get(group)).stream()
                                .reduce(attempt.get(), RuleContext::alsoIn, (one, other) -> other)
                                .decide(book)
                        instanceof Decision.Deny))
                .sorted()
                .toList();
    }

    /** A rule that would give it, but for a condition on the caller's address. */
    public Optional<String> hingesOnSource(String target, String login, Use use) {
        return evaluator.attempt(access(target, login, use), standing).stream()
                .flatMap(context -> context.candidates(evaluator.snapshot().book()).stream()
                        .filter(rule -> context.missInAnyCircumstances(rule) == null)
                        .takeWhile(rule -> !rule.circumstances().isAlways()))
                .filter(rule -> rule.then() != Rule.Effect.DENY
                        && String.valueOf(rule.circumstances().when()).contains("source"))
                .map(Rule::name)
                .findFirst();
    }

    public Trace trace(String target, String login, Use use) {
        return Trace.of(evaluator, access(target, login, use), standing);
    }

    private Access access(String target, String login, Use use) {
        return new Access(standing.caller(), target, login, use, badge);
    }
}
