package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.time.Instant;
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
        return close(
                desk.breakglass()
                        .find(parsed, caller)
                        .orElseThrow(() -> new Refusal(
                                Code.NOT_FOUND,
                                "This node knows no breakglass " + parsed + ".",
                                "`whoami` lists the open ones.")),
                desk,
                caller);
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
