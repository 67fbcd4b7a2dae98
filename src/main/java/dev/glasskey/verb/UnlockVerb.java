package dev.glasskey.verb;

import dev.glasskey.lock.Locksmith;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Role;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "unlock", description = "Ask to lift a lock. A second admin or responder must approve.")
public final class UnlockVerb extends Verb<Outcome> {
    @Parameters(paramLabel = "ID", description = "The lock, from `locks`.")
    public String id;

    @Option(
            names = "--reason",
            paramLabel = "TEXT",
            required = true,
            parameterConsumer = ReasonWords.class,
            description = "Why, for the approver and the record.")
    public String reason;

    @Given
    Locksmith locksmith;

    @Given
    Outcomes outcomes;

    @Override
    Set<Role> audience() {
        return Locksmith.KEEPERS;
    }

    @Override
    Outcome run(Caller caller) {
        return outcomes.of(locksmith.unlock(caller, Id.parse(id), reason));
    }

    @Override
    String text(Outcome outcome, Instant now) {
        return outcome.sentence(now) + "Another admin or responder runs: approve " + outcome.id() + "\n";
    }
}
