package dev.glasskey.verb;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.RequestKind;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Role;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "approve", description = "Approve a request of someone else's.")
public final class ApproveVerb extends Verb<Outcome> {
    @Parameters(paramLabel = "ID", description = "The request, from `pending`.")
    public String id;

    @Given
    Approvals approvals;

    @Given
    Outcomes outcomes;

    @Override
    Set<Role> audience() {
        return HUMANS_AND_DRILLS;
    }

    @Override
    Outcome run(Caller caller) {
        Outcome outcome = outcomes.of(approvals.approve(Id.parse(id), caller));
        return RequestKind.spelled(outcome.kind()).changesLocks() ? outcomes.replicated(outcome) : outcome;
    }

    @Override
    String text(Outcome outcome, Instant now) {
        return outcome.sentence(now);
    }
}
