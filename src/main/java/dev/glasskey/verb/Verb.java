package dev.glasskey.verb;

import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Request;
import dev.glasskey.bastion.Visit;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** One thing that the broker can be asked, whose result is a {@code T}. */
public abstract class Verb<T> {
    static final Set<Role> HUMANS = Set.of(Role.PERSON, Role.RESPONDER);
    static final Set<Role> HUMANS_AND_DRILLS = Set.of(Role.PERSON, Role.RESPONDER, Role.DRILL);

    private static final Set<String> FOR_A_DRILL_TOKEN = Set.of("whoami", "close");
    private static final Duration RECHECK = Duration.ofMillis(200);

    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    /** Who may run it at all. What they then see or change still depends on what it has to do with them. */
    Set<Role> audience() {
        return HUMANS;
    }

    abstract T run(Desk desk, Caller caller);

    /** The one way in for every front end. */
    public final T call(Desk desk, Caller caller) {
        admit(desk, caller);
        return run(desk, caller);
    }

    /** For a front end that offers only what can be used. It journals nothing. */
    public final boolean admits(Desk desk, Caller caller) {
        return audience().stream().anyMatch(desk.snapshots().evaluator().standing(caller)::has);
    }

    /** Refuses a caller who is locked out, no longer known, or not of the verb's audience. */
    public final void admit(Desk desk, Caller caller) {
        String name = getClass().getAnnotation(Command.class).name();
        try {
            if (caller.bearsDrillToken() && !FOR_A_DRILL_TOKEN.contains(name)) {
                throw new Refusal(
                        Code.NO_ACCESS,
                        "A drill's token is good only for `whoami`, and for closing its drill.",
                        "Use your key, or a token from `token`.");
            }
            if (audience().stream().noneMatch(desk.snapshots().evaluator().known(caller)::has)) {
                throw new Refusal(Code.NO_ACCESS, "`" + name + "` is for " + audienceInWords() + ".", "");
            }
        } catch (Refusal refusal) {
            throw desk.journal().denied(caller.event(Kind.ACCESS_REFUSED).with(Field.VERB, name), refusal);
        }
    }

    /** Refuses if the caller may no longer have what the verb was run for. */
    void recheck(Desk desk, Caller caller) {}

    /** What this verb writes, stopped as soon as the caller could not ask for it again. */
    public final Download whileAllowed(Desk desk, Caller caller, Download download) {
        var due = new AtomicLong(System.nanoTime());
        return download.whileGood(() -> {
            if (System.nanoTime() - due.get() >= 0) {
                Evaluator evaluator = desk.snapshots().evaluator();
                if (caller.until() != null && !evaluator.now().isBefore(caller.until())) {
                    throw new Refusal(Code.NOT_AUTHENTICATED, "What you signed in with has expired.", "");
                }
                admit(desk, caller);
                Optional.ofNullable(caller.presented()).ifPresent(evaluator.standing(caller)::requireGood);
                recheck(desk, caller);
                due.set(System.nanoTime() + RECHECK.toNanos());
            }
        });
    }

    final String audienceInWords() {
        return audience().stream()
                .sorted()
                .map(role -> role == Role.PERSON ? "people in the policy" : role + "s")
                .collect(Collectors.joining(", "))
                .replaceFirst(", (?!.*, )", " and ");
    }

    /** The result for a person to read. All of it that users wrote must have been made visible. */
    abstract String text(T result, Instant now);

    /** Runs the verb for an SSH client. */
    void serve(Desk desk, Visit visit) {
        print(run(desk, visit.caller()), desk, visit);
    }

    /** Says on stderr what is waited for. Returns false if the client leaves first, and refuses unless the answer is yes. */
    static boolean waitFor(Request request, Desk desk, Visit visit) {
        visit.screen().printError("glasskey: Waiting for an answer. An approver runs: approve " + request.id() + "\n");
        while (request.ballot().isPending()) {
            if (visit.leavesWithin(Duration.ofMillis(100))) {
                return false;
            }
            // Its lapse is journaled by the node that leads, which this one may not be hearing.
            if (desk.snapshots().now().isAfter(request.ballot().deadline().plusSeconds(15))) {
                throw new Refusal(
                        Code.LAPSED,
                        "This node heard no answer to request " + request.id() + " in time.",
                        "Ask again.");
            }
        }
        if (request.ballot().state() != Ballot.State.APPROVED) {
            throw request.ballot().refusal(request.id());
        }
        return true;
    }

    final void print(T result, Desk desk, Visit visit) {
        visit.screen()
                .print(
                        json
                                ? Json.write(result) + "\n"
                                : text(result, desk.snapshots().now()));
    }
}
