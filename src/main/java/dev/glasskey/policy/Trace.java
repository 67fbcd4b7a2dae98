package dev.glasskey.policy;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.site.Condition;
import dev.glasskey.site.Group;
import dev.glasskey.site.Room;
import dev.glasskey.site.Rule;
import dev.glasskey.text.Id;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * How the rules came to their answer.
 *
 * @param groups those that counted from the caller's address
 * @param grants the memberships behind them
 * @param steps the rules that speak for the target, in order, up to the one that decided
 * @param omitted how many more there were, which were for other people
 * @param requestable the groups that would have opened it
 */
public record Trace(
        @JsonProperty("groups") SortedSet<String> groups,
        @JsonProperty("grants") List<Held> grants,
        @JsonProperty("room") @Nullable String room,
        @JsonProperty("lock") @Nullable Id lock,
        @JsonProperty("device") @Nullable String device,
        @JsonProperty("steps") List<Step> steps,
        @JsonProperty("omitted") int omitted,
        @JsonProperty("requestable") List<String> requestable) {
    private static final int MOST_STEPS = 40;

    public record Held(
            @JsonProperty("id") Id id,
            @JsonProperty("group") String group,
            @JsonProperty("expires") Instant expires) {}

    public record Step(
            @JsonProperty("rule") String rule,
            @JsonProperty("place") String place,
            @JsonProperty("then") String then,
            @JsonProperty("result") String result) {}

    static Trace of(Evaluator evaluator, Access access, Standing standing) {
        var steps = new ArrayList<Step>();
        var others = new ArrayList<Step>();
        evaluator.attempt(access, standing).ifPresent(context -> {
            for (Rule rule : evaluator.snapshot().book().covering(context.target())) {
                try {
                    RuleContext.Mismatch mismatch = context.miss(rule);
                    steps.add(step(rule, mismatch == null ? "matches" : describe(mismatch, rule)));
                    if (mismatch == null) {
                        break;
                    } else if (mismatch == RuleContext.Mismatch.PEOPLE || mismatch == RuleContext.Mismatch.GROUPS) {
                        others.add(steps.get(steps.size() - 1));
                    }
                } catch (Condition.Failure e) {
                    steps.add(step(rule, "its condition failed: " + e.getMessage()));
                    break;
                }
            }
        });
        int all = steps.size();
        if (all > MOST_STEPS) {
            steps.removeAll(Set.copyOf(others));
            steps.subList(0, Math.max(0, steps.size() - MOST_STEPS)).clear();
        }
        return new Trace(
                standing.groups(),
                standing.held().stream()
                        .sorted(Comparator.comparing(Grant::group))
                        .map(grant -> new Held(grant.id(), grant.group(), standing.endOf(grant)))
                        .toList(),
                standing.room().map(Room::name).orElse(null),
                standing.lock()
                        .or(() -> evaluator.lockOn(access.target()))
                        .map(Lock::id)
                        .orElse(null),
                access.badge() instanceof Badge.Certificate
                        ? standing.trustOf(access.badge()).inWords()
                        : null,
                List.copyOf(steps),
                all - steps.size(),
                evaluator.lockOn(access.target()).isPresent()
                        ? List.of()
                        : evaluator.wouldOpen(access, standing).stream()
                                .map(Group::name)
                                .toList());
    }

    private static Step step(Rule rule, String result) {
        return new Step(rule.name(), rule.place().toString(), rule.then().toString(), result);
    }

    private static String describe(RuleContext.Mismatch mismatch, Rule rule) {
        return switch (mismatch) {
            case PEOPLE -> "only for " + some(rule.people());
            case GROUPS -> "only for members of " + some(rule.groups());
            case TARGETS -> "for other targets";
            case LOGINS -> "only as " + some(rule.logins());
            case ACTIONS -> "only for " + some(rule.actions());
            case PORTS -> rule.ports().isEmpty() ? "opens no port" : "opens only port " + some(rule.ports());
            case FROM -> "only from " + some(rule.circumstances().from());
            case TIME -> "not at that time: only " + rule.circumstances();
            case DEVICE, REQUEST -> "only " + rule.circumstances();
            case WHEN -> "its condition is false: " + rule.circumstances().when();
        };
    }

    private static String some(Collection<?> all) {
        return Visible.shortened(all.stream().map(String::valueOf).sorted().collect(Collectors.joining(", ")));
    }
}
