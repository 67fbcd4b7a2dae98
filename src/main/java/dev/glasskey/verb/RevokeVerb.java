package dev.glasskey.verb;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Matter;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.grant.Memberships;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Supplier;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "revoke",
        description = {
            "End a grant now, or withdraw your own request.",
            "A grant can be ended by its holder or by an approver of its group. Given the id of a breakglass, this closes it."
        })
public final class RevokeVerb extends Verb<Outcome> {
    @Parameters(paramLabel = "ID", description = "The id of the request, from `grants`.")
    public String id;

    @Given
    Approvals approvals;

    @Given
    Supplier<Memberships> memberships;

    @Given
    Breakglass breakglass;

    @Given
    Outcomes outcomes;

    @Override
    Outcome run(Caller caller) {
        Id parsed = Id.parse(id);
        Optional<Emergency> emergency = breakglass.find(parsed, caller);
        if (emergency.isPresent()) {
            breakglass.close(emergency.get(), caller);
            return outcomes.replicated(Outcome.closed(emergency.get()));
        }
        // A command that waits here has nothing to do with memberships, whose parts a standby would have to read from
        // its disk.
        if (approvals
                .recall(parsed)
                .filter(request -> request.matter().home() == Matter.Home.HERE)
                .isEmpty()) {
            memberships.get().seek(parsed);
        }
        return outcomes.replicated(approvals
                .withdrawOwn(parsed, caller)
                .map(request -> outcomes.of(request))
                .orElseGet(() -> outcomes.of(memberships.get().revoke(parsed, caller))));
    }

    @Override
    String text(Outcome outcome, Instant now) {
        return outcome.sentence(now);
    }
}
