package dev.glasskey.verb;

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

    @Override
    Set<Role> audience() {
        return HUMANS_AND_DRILLS;
    }

    @Override
    Outcome run(Desk desk, Caller caller) {
        Id parsed = Id.parse(id);
        Optional<Emergency> known = desk.breakglass().find(parsed, caller);
        if (known.isPresent()) {
            return close(known.get(), desk, caller);
        }
        desk.breakglass().closeUnseen(parsed, caller);
        return Outcome.closedUnseen(parsed).spread(desk);
    }

    static Outcome close(Emergency emergency, Desk desk, Caller caller) {
        desk.breakglass().close(emergency, caller);
        return Outcome.closed(emergency).spread(desk);
    }

    @Override
    String text(Outcome outcome, Instant now) {
        return outcome.sentence(now);
    }
}
