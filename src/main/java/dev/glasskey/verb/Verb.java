package dev.glasskey.verb;

import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Request;
import dev.glasskey.bastion.Visit;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Json;
import java.time.Duration;
import java.time.Instant;
import picocli.CommandLine.Option;

/** One thing that the broker can be asked, whose result is a {@code T}. */
public abstract class Verb<T> {
    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    public abstract T run(Desk desk, Caller caller);

    /** The result for a person to read. All of it that users wrote must have been made visible. */
    abstract String text(T result, Instant now);

    /** Runs the verb for an SSH client. */
    void serve(Desk desk, Visit visit) {
        print(run(desk, visit.caller()), desk, visit);
    }

    /** Says on stderr what is waited for. Returns false if the client leaves first, and refuses unless the answer is yes. */
    static boolean waitFor(Request request, Visit visit) {
        visit.screen().printError("glasskey: Waiting for an answer. An approver runs: approve " + request.id() + "\n");
        while (request.ballot().isPending()) {
            if (visit.leavesWithin(Duration.ofMillis(100))) {
                return false;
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
