package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.review.Signals;
import dev.glasskey.site.Role;
import java.time.Instant;
import java.util.Set;
import picocli.CommandLine.Command;

@Command(
        name = "signals",
        description = {
            "Print what stands out in the last seven days, as Markdown for the team meeting.",
            "You see your own teams. An auditor sees everyone, and with --json the tripwires."
        })
public final class SignalsVerb extends Verb<Signals.Week> {
    @Given
    Signals signals;

    @Override
    Set<Role> audience() {
        return Set.of(Role.PERSON);
    }

    @Override
    Signals.Week run(Caller caller) {
        return signals.week(caller);
    }

    @Override
    String text(Signals.Week week, Instant now) {
        return week.markdown();
    }
}
