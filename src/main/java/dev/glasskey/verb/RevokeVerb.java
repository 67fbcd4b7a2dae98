package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Optional;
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

    @Override
    Outcome run(Desk desk, Caller caller) {
        Id parsed = Id.parse(id);
        Optional<Emergency> emergency = desk.breakglass().find(parsed, caller);
        if (emergency.isPresent()) {
            return CloseVerb.close(emergency.get(), desk, caller);
        }
        desk.memberships().seek(parsed);
        return desk.approvals()
                .withdrawOwn(parsed, caller)
                .map(request -> Outcome.of(request, desk))
                .orElseGet(() -> Outcome.of(desk.memberships().revoke(parsed, caller), desk))
                .spread(desk);
    }

    @Override
    String text(Outcome outcome, Instant now) {
        return outcome.sentence(now);
    }
}
