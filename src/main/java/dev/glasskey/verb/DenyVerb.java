package dev.glasskey.verb;

import dev.glasskey.approval.Approvals;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "deny", description = "Deny a request. One denial ends it.")
public final class DenyVerb extends Verb<Outcome> {
    @Parameters(paramLabel = "ID", description = "The request, from `pending`.")
    public String id;

    @Option(
            names = "--reason",
            paramLabel = "TEXT",
            parameterConsumer = ReasonWords.class,
            description = "Why, for the requester and the record.")
    public @Nullable String reason;

    @Given
    Approvals approvals;

    @Given
    Outcomes outcomes;

    @Override
    Outcome run(Caller caller) {
        return outcomes.of(approvals.deny(Id.parse(id), caller, reason == null ? null : Reasons.reason(reason)));
    }

    @Override
    String text(Outcome outcome, Instant now) {
        return outcome.sentence(now);
    }
}
