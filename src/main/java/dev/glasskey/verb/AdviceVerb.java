package dev.glasskey.verb;

import dev.glasskey.mining.advice.Advice;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Role;
import java.time.Instant;
import java.util.Set;
import picocli.CommandLine.Command;

@Command(
        name = "advice",
        description = {
            "Say what the journal shows to be unused, too long or a habit, with a patch to the site.",
            "Nothing applies itself. `glasskey mine journal` does the same on the node."
        })
public final class AdviceVerb extends Verb<Advice> {
    @Given
    AdviceSource adviceSource;

    @Override
    Set<Role> audience() {
        return Set.of(Role.AUDITOR);
    }

    @Override
    Advice run(Caller caller) {
        return adviceSource.advice();
    }

    @Override
    String text(Advice advice, Instant now) {
        return advice.report()
                + (advice.patch().isEmpty() ? "" : "\nThe patch is the field `patch` of `advice --json`.\n");
    }
}
