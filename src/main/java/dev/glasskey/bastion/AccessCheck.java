package dev.glasskey.bastion;

import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Denials;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Window;
import dev.glasskey.site.Rule;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Asks the evaluator, applies the rule's rate limit, and journals each refusal and each answer that the shadow policy
 * would not have given.
 */
final class AccessCheck {
    /** The refusals that come of a limit or a fault, and not of the policy's answer. */
    private static final Set<Code> OBSTACLES =
            Set.of(Code.TOO_MANY, Code.RECORDING_UNAVAILABLE, Code.JOURNAL_UNAVAILABLE);

    private final Snapshots snapshots;
    private final Journal journal;
    private final Map<List<String>, Window> rates = new ConcurrentHashMap<>();

    AccessCheck(Snapshots snapshots, Journal journal) {
        this.snapshots = snapshots;
        this.journal = journal;
    }

    /**
     * Makes an attempt. If a limit or a fault stops it, and the caller has a real breakglass that is good here, makes it
     * again in that: having ordinary access must never leave a responder worse off.
     */
    <T> T orInBreakglass(Caller caller, Function<Caller, T> attempt) {
        try {
            return attempt.apply(caller);
        } catch (Refusal refusal) {
            if (caller.presented() != null || !OBSTACLES.contains(refusal.code())) {
                throw refusal;
            }
            Emergency open = snapshots
                    .evaluator()
                    .standing(caller)
                    .emergency()
                    .filter(found -> found.drill() == null)
                    .orElseThrow(() -> refusal);
            return attempt.apply(caller.presenting(open));
        }
    }

    /** Never a denial: that is thrown. */
    Decision decide(Access access, @Nullable String command) {
        Evaluator evaluator = snapshots.evaluator();
        Decision decision = evaluator.decide(access);
        evaluator.shadowDifference(access, decision).ifPresent(event -> {
            if (decision instanceof Decision.Deny) {
                journal.noteLimited(event.with(Field.COMMAND, command));
            } else {
                journal.note(event.with(Field.COMMAND, command));
            }
        });
        if (decision instanceof Decision.Deny deny) {
            throw Denials.record(
                    evaluator, access, deny, access.event(Kind.ACCESS_REFUSED).with(Field.COMMAND, command), journal);
        }
        return decision;
    }

    /** Counts a command against the rate of its rule. */
    void count(Access access, Decision decision, @Nullable String command) {
        if (decision instanceof Decision.Ruled ruled && ruled.rule().rate() != null) {
            Rule.Rate rate = ruled.rule().rate();
            Optional<Duration> wait = rates.computeIfAbsent(
                            List.of(ruled.rule().name(), access.caller().name(), access.target()),
                            unused -> new Window())
                    .tryAdd(snapshots.now(), rate.commands(), rate.per());
            if (wait.isPresent()) {
                throw refuse(
                        access,
                        decision,
                        command,
                        new Refusal(
                                Code.TOO_MANY,
                                "The rule " + ruled.rule().name() + " allows " + rate.commands() + " commands on "
                                        + access.target() + " in " + Durations.format(rate.per()) + ".",
                                "Try again in " + Durations.format(wait.get().plusMillis(499)) + "."));
            }
        }
    }

    Refusal refuse(Access access, Decision decision, @Nullable String command, Refusal why) {
        return journal.refused(
                decision.explain(access.event(Kind.ACCESS_REFUSED)).with(Field.COMMAND, command), why);
    }
}
