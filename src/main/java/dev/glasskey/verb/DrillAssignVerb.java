package dev.glasskey.verb;

import dev.glasskey.drill.Assignment;
import dev.glasskey.drill.Drills;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Role;
import dev.glasskey.text.Durations;
import java.time.Instant;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "drill-assign", description = "Give a human drill to the responder who practised longest ago.")
public final class DrillAssignVerb extends Verb<Assignment> {
    @Parameters(paramLabel = "DRILL", description = "A human drill, from `readiness`.")
    public String drill;

    @Given
    Drills drills;

    @Override
    Set<Role> audience() {
        return Set.of(Role.RESPONDER, Role.DRILL);
    }

    @Override
    Assignment run(Caller caller) {
        return drills.assign(drill, caller);
    }

    @Override
    String text(Assignment assignment, Instant now) {
        return assignment.responder() + " has the drill " + assignment.drill() + ", due "
                + Durations.moment(assignment.due(), now) + ".\n";
    }
}
