package dev.glasskey.verb;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Request;
import dev.glasskey.bastion.Visit;
import dev.glasskey.grant.Memberships;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Moments;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "request",
        description = {
            "Ask for a membership.",
            "Its time starts when it is approved, or at --start if that is later. To extend one, ask again."
        })
public final class RequestVerb extends Verb<Outcome> {

    @Parameters(paramLabel = "GROUP", description = "A group from `whoami` or `targets`.")
    public String group;

    @Option(
            names = "--for",
            paramLabel = "DURATION",
            description = "Such as 30m or 1h30m. By default 1h, or the group's maximum if that is less.")
    public @Nullable String length;

    @Option(
            names = "--reason",
            paramLabel = "TEXT",
            required = true,
            parameterConsumer = ReasonWords.class,
            description = "Why, for the approver and the record.")
    public String reason;

    @Option(names = "--ticket", paramLabel = "ID", description = "The ticket or incident that this is for.")
    public @Nullable String ticket;

    @Option(
            names = "--start",
            paramLabel = "TIME",
            description = "Such as 2026-03-01T22:00Z, or 8h from now. By default at approval.")
    public @Nullable String start;

    @SshOnly
    @Option(names = "--wait", description = "Wait for the answer, and exit with 1 unless it is yes.")
    boolean wait;

    private boolean unconfirmed;

    @Given
    Approvals approvals;

    @Given
    Memberships memberships;

    @Given
    Outcomes outcomes;

    @Override
    Set<Role> audience() {
        return Set.of(Role.PERSON);
    }

    @Override
    Outcome run(Caller caller) {
        return outcomes.of(open(caller));
    }

    private Request open(Caller caller) {
        return memberships.request(
                caller,
                new Memberships.Wish(
                        group,
                        length == null ? null : Durations.parse(length),
                        reason,
                        ticket,
                        start == null ? null : Moments.orAhead(start, snapshots.now())));
    }

    @Override
    void serve(Visit visit) {
        Request request = open(visit.caller());
        approvals.whereToConfirm(request).ifPresent(where -> visit.screen().printError("glasskey: " + where + "\n"));
        if (wait && request.ballot().state() != Ballot.State.APPROVED && !waitFor(request, visit)) {
            throw new Refusal(
                    Code.STILL_OPEN,
                    "Request " + request.id() + " is still pending.",
                    "`revoke " + request.id() + "` withdraws it.");
        }
        unconfirmed = approvals.whereToConfirm(request).isPresent();
        print(outcomes.of(request), visit);
    }

    @Override
    String text(Outcome request, Instant now) {
        return request.sentence(now)
                + (request.lapses() == null
                        ? ""
                        : (unconfirmed ? "Once you have confirmed it, an" : "An") + " approver runs: approve "
                                + request.id() + "\n");
    }
}
