package dev.glasskey.verb;

import dev.glasskey.drill.Drills;
import dev.glasskey.drill.Run;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Role;
import java.time.Instant;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "drill-report", description = "For `glasskey drill run`: put a run's result on the record.")
final class DrillReportVerb extends Verb<Run> {
    @Parameters(paramLabel = "DRILL", description = "An automatic drill.")
    String drill;

    @Option(names = "--outcome", paramLabel = "WORD", required = true, description = "passed, incomplete or failed.")
    String outcome;

    @Option(names = "--summary", paramLabel = "TEXT", required = true, description = "The step that matters most.")
    String summary;

    @Given
    Drills drills;

    @Override
    Set<Role> audience() {
        return Set.of(Role.DRILL);
    }

    @Override
    Run run(Caller caller) {
        return drills.report(drill, outcome, summary, caller);
    }

    @Override
    String text(Run run, Instant now) {
        return "It is on the record as " + run.outcome() + ".\n";
    }
}
