package dev.glasskey.verb;

import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.site.Role;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "close", description = "Close a breakglass, and end its sessions. Any responder can.")
public final class CloseVerb extends Verb<Outcome> {
    @Parameters(paramLabel = "ID", description = "The breakglass, from `whoami`.")
    public String id;

    @Given
    Breakglass breakglass;

    @Given
    Outcomes outcomes;

    @Override
    Set<Role> audience() {
        return HUMANS_AND_DRILLS;
    }

    @Override
    Outcome run(Caller caller) {
        Id parsed = Id.parse(id);
        Optional<Emergency> known = breakglass.find(parsed, caller);
        if (known.isPresent()) {
            breakglass.close(known.get(), caller);
            return outcomes.replicated(Outcome.closed(known.get()));
        }
        breakglass.closeUnseen(parsed, caller);
        return outcomes.replicated(Outcome.closedUnseen(parsed));
    }

    @Override
    String text(Outcome outcome, Instant now) {
        return outcome.sentence(now);
    }
}
