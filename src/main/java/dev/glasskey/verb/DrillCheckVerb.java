package dev.glasskey.verb;

import dev.glasskey.drill.Drills;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Id;
import dev.glasskey.text.Table;
import java.time.Instant;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "drill-check", description = "For `glasskey drill run`: verify a run's record and alert.")
final class DrillCheckVerb extends Verb<Drills.Evidence> {
    @Parameters(paramLabel = "ID", description = "The run's breakglass.")
    String id;

    @Override
    public Drills.Evidence run(Desk desk, Caller caller) {
        return desk.drills().check(Id.parse(id), caller);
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
