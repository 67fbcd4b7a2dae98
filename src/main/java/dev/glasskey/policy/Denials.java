package dev.glasskey.policy;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.site.Group;
import dev.glasskey.site.Role;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tells a denied caller as much as they have earned. Anyone known gets a token, under which the journal has the whole
 * trace. Someone who could get in by asking also gets the request to make.
 */
public final class Denials {
    private static final String SEE_TARGETS = "The `targets` verb lists what you can reach.";

    private Denials() {}

    /** Journals the denial, and returns what to tell the caller. */
    public static Refusal record(Evaluator evaluator, Access access, Decision.Deny deny, Event event, Journal journal) {
        Refusal whole = journal.denied(
                deny.explain(event).with(Field.TRACE, Trace.of(evaluator, access, evaluator.standing(access.caller()))),
                new Refusal(deny.refusal().code(), deny.cause(), ""));
        Refusal told = advised(evaluator, access, deny);
        String token = whole.token();
        return token == null ? told : told.withToken(token);
    }

    /** The refusal, with the next step that fits this caller. */
    public static Refusal advised(Evaluator evaluator, Access access, Decision.Deny deny) {
        Refusal plain = deny.refusal();
        if (!plain.next().isEmpty() || (plain.code() != Code.NO_ACCESS && plain.code() != Code.NOT_FOUND)) {
            return plain;
        }
        Standing standing = evaluator.standing(access.caller());
        String next = wayIn(evaluator, access, standing)
                .or(() -> betterDevice(evaluator, access, standing))
                .orElseGet(() -> otherwise(evaluator, access, standing));
        return standing.emergencies()
                .flatMap(open -> standing.faultOf(open).stream())
                .filter(fault -> fault.code() == Code.NOT_IN_ROOM && plain.code() != Code.NOT_FOUND)
                .findFirst()
                .map(fault -> new Refusal(fault.code(), plain.why() + " " + fault.why(), next))
                .orElse(new Refusal(plain.code(), plain.why(), next));
    }

    /** The group that is easiest to get, of those that would open it. */
    public static Optional<Group> groupToAsk(Evaluator evaluator, Access access) {
        return evaluator.wouldOpen(access).stream()
                .min(Comparator.comparing(Group::panicRoomOnly).thenComparing(Group::approvals));
    }

    /** Only for someone who would get in, or could ask to, on a device of a higher tier. */
    private static Optional<String> betterDevice(Evaluator evaluator, Access access, Standing standing) {
        Trust trust = standing.trustOf(access.badge());
        return evaluator.site().policy().inventory().tiers().stream()
                .skip(trust.rank())
                .filter(tier -> {
                    Access better = access.showing(new Badge.Supposed(tier));
                    return !(evaluator.byRules(better, standing) instanceof Decision.Deny)
                            || !evaluator.wouldOpen(better, standing).isEmpty();
                })
                .findFirst()
                .map(tier -> "It takes a device of the tier " + tier + ". " + trust.inWords()
                        + (access.badge() == null && !access.use().isForApp()
                                ? " SSH shows one through `glasskey connect`."
                                : ""));
    }

    private static Optional<String> wayIn(Evaluator evaluator, Access access, Standing standing) {
        return groupToAsk(evaluator, access)
                .map(group -> evaluator.snapshot().grantsWithheld()
                        ? "No membership of " + group.name()
                                + " counts on this node until it hears from the database. Use another node, or breakglass."
                        : standing.memberships().contains(group.name())
                                ? "Your membership of " + group.name() + " works only from a panic room."
                                : "Ask for it" + (group.panicRoomOnly() ? " from a panic room" : "") + " with: request "
                                        + group.name()
                                        + " --for " + Durations.format(group.usual()) + " --reason TEXT"
                                        + (group.tracker() == null ? "" : " --ticket ID"));
    }

    /** For all but responders this must not depend on whether the target exists. */
    private static String otherwise(Evaluator evaluator, Access access, Standing standing) {
        if (access.use().isForApp()) {
            return "The `apps` verb lists what you can reach.";
        }
        Map<String, Target> targets = evaluator.site().fleet().targets();
        boolean responder = standing.has(Role.RESPONDER);
        if (responder && targets.containsKey(access.target())) {
            return evaluator.attempt(access, standing).isEmpty()
                    ? SEE_TARGETS
                    : "No group that you can request opens it. In an emergency, run `breakglass` from a panic room.";
        }
        Predicate<String> known = name -> responder || isWithinReach(evaluator, access, standing, targets.get(name));
        return known.test(access.target()) && !responder
                ? SEE_TARGETS
                : Spelling.suggest(
                        access.target(),
                        Stream.concat(targets.keySet().stream(), Stream.of(Target.BROKER))
                                .toList(),
                        known.or(Target.BROKER::equals),
                        SEE_TARGETS);
    }

    private static boolean isWithinReach(
            Evaluator evaluator, Access asked, Standing standing, @Nullable Target target) {
        if (target == null) {
            return false;
        }
        var access = new Access(asked.caller(), target.name(), target.defaultLogin(), asked.use(), asked.badge());
        return !(evaluator.byRules(access, standing) instanceof Decision.Deny)
                || !evaluator.wouldOpen(access, standing).isEmpty();
    }
}
