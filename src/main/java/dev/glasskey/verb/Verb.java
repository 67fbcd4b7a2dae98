package dev.glasskey.verb;

import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Request;
import dev.glasskey.bastion.Visit;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * One command of Glasskey's own, such as {@code request} or {@code approve}, whose result is a {@code T}. Its picocli
 * annotations declare its parameters for SSH, the REST API, the web console and OpenAPI alike. Its {@link Given} fields
 * are the parts of the node that it uses. {@link Verbs} lists them all.
 */
public abstract class Verb<T> {
    static final Set<Role> HUMANS = Set.of(Role.PERSON, Role.RESPONDER);
    static final Set<Role> HUMANS_AND_DRILLS = Set.of(Role.PERSON, Role.RESPONDER, Role.DRILL);

    private static final Set<String> FOR_A_DRILL_TOKEN = Set.of("whoami", "close");
    private static final Duration RECHECK = Duration.ofMillis(200);

    @SshOnly
    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    @SshOnly
    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    @Given
    Snapshots snapshots;

    @Given
    Journal journal;

    final String name() {
        return getClass().getAnnotation(Command.class).name();
    }

    /** Who may run it at all. What they then see or change still depends on what it has to do with them. */
    Set<Role> audience() {
        return HUMANS;
    }

    abstract T run(Caller caller);

    /** The one way in for every front end. */
    public final T call(Components node, Caller caller) {
        admit(node, caller);
        node.giveTo(this);
        return run(caller);
    }

    public final T call(Desk desk, Caller caller) {
        return call(Desks.partsOf(desk), caller);
    }

    /** For a front end that offers only what can be used. It journals nothing. */
    public final boolean admits(Desk desk, Caller caller) {
        return audience().stream().anyMatch(desk.snapshots().evaluator().standing(caller)::has);
    }

    /** Refuses a caller who is locked out, no longer known, or not of the verb's audience. */
    public final void admit(Desk desk, Caller caller) {
        admit(desk.snapshots(), desk.journal(), caller);
    }

    final void admit(Components node, Caller caller) {
        admit(node.get(Snapshots.class), node.get(Journal.class), caller);
    }

    private void admit(Snapshots snapshots, Journal journal, Caller caller) {
        String name = name();
        try {
            if (caller.bearsDrillToken() && !FOR_A_DRILL_TOKEN.contains(name)) {
                throw new Refusal(
                        Code.NO_ACCESS,
                        "A drill's token is good only for `whoami`, and for closing its drill.",
                        "Use your key, or a token from `token`.");
            }
            if (audience().stream().noneMatch(snapshots.evaluator().known(caller)::has)) {
                throw new Refusal(Code.NO_ACCESS, "`" + name + "` is for " + audienceInWords() + ".", "");
            }
        } catch (Refusal refusal) {
            throw journal.denied(caller.event(Kind.ACCESS_REFUSED).with(Field.VERB, name), refusal);
        }
    }

    /** Refuses if the caller may no longer have what the verb was run for. */
    void recheck(Caller caller) {}

    /** What this verb writes, stopped as soon as the caller could not ask for it again. */
    public final Download whileAllowed(Desk desk, Caller caller, Download download) {
        Desks.partsOf(desk).giveTo(this);
        return whileAllowed(caller, download);
    }

    /** Writes it to an SSH client, and stops when that leaves or may no longer have it. */
    final void download(Visit visit, Download download) {
        try {
            whileAllowed(visit.caller(), download)
                    .whileGood(() -> snapshots.evaluator().known(visit.caller()))
                    .writeTo(visit.screen().bytes());
        } catch (IOException e) {
            throw Refusal.of(e);
        }
    }

    private Download whileAllowed(Caller caller, Download download) {
        var due = new AtomicLong(System.nanoTime());
        return download.whileGood(() -> {
            if (System.nanoTime() - due.get() >= 0) {
                Evaluator evaluator = snapshots.evaluator();
                if (caller.until() != null && !evaluator.now().isBefore(caller.until())) {
                    throw new Refusal(Code.NOT_AUTHENTICATED, "What you signed in with has expired.", "");
                }
                admit(snapshots, journal, caller);
                Optional.ofNullable(caller.presented()).ifPresent(evaluator.standing(caller)::requireGood);
                recheck(caller);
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
    void serve(Visit visit) {
        print(run(visit.caller()), visit);
    }

    /** Says on stderr what is waited for. Returns false if the client leaves first, and refuses unless the answer is yes. */
    final boolean waitFor(Request request, Visit visit) {
        visit.screen().printError("glasskey: Waiting for an answer. An approver runs: approve " + request.id() + "\n");
        while (request.ballot().isPending()) {
            if (visit.leavesWithin(Duration.ofMillis(100))) {
                return false;
            }
            // Its lapse is journaled by the node that leads, which this one may not be hearing.
            if (snapshots.now().isAfter(request.ballot().deadline().plusSeconds(15))) {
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

    final void print(T result, Visit visit) {
        visit.screen().print(json ? Json.write(result) + "\n" : text(result, snapshots.now()));
    }
}
