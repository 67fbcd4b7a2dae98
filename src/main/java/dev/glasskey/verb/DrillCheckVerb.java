package dev.glasskey.verb;

import dev.glasskey.drill.Drills;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Role;
import dev.glasskey.text.Id;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "drill-check", description = "For `glasskey drill run`: verify a run's record and alert.")
final class DrillCheckVerb extends Verb<Drills.Evidence> {
    @Parameters(paramLabel = "ID", description = "The run's breakglass.")
    String id;

    @Given
    Drills drills;

    @Override
    Set<Role> audience() {
        return Set.of(Role.DRILL);
    }

    @Override
    Drills.Evidence run(Caller caller) {
        return drills.check(Id.parse(id), caller);
    }

    @Override
    String text(Drills.Evidence evidence, Instant now) {
        return new Table()
                .fact("fault", evidence.fault())
                .fact("recorded", evidence.recorded())
                .fact("alerts", evidence.alerts())
                .fact("database", evidence.database())
                .toString();
    }
}
