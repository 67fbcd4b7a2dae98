package dev.glasskey.verb;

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

    @Override
    Set<Role> audience() {
        return HUMANS_AND_DRILLS;
    }

    @Override
    Outcome run(Desk desk, Caller caller) {
        Outcome outcome = Outcome.of(desk.approvals().approve(Id.parse(id), caller), desk);
        return RequestKind.spelled(outcome.kind()).changesLocks() ? outcome.spread(desk) : outcome;
    }

    @Override
    String text(Outcome outcome, Instant now) {
        return outcome.sentence(now);
    }
}
