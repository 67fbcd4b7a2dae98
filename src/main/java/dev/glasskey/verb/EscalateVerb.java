package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.review.Dossier;
import dev.glasskey.review.Referrals;
import dev.glasskey.text.Id;
import java.time.Instant;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "escalate",
        description = {
            "Quietly refer a request to the auditors.",
            "It is no vote, works after you have voted, and its requester is not told."
        })
public final class EscalateVerb extends Verb<Dossier> {
    @Parameters(paramLabel = "ID", description = "A request that you can vote or have voted on.")
    public String id;

    @Option(
            names = "--note",
            paramLabel = "TEXT",
            required = true,
            parameterConsumer = ReasonWords.class,
            description = "What worries you.")
    public String note;

    @Given
    Referrals referrals;

    @Override
    Dossier run(Caller caller) {
        return referrals.escalate(Id.parse(id), caller, note);
    }

    @Override
    String text(Dossier dossier, Instant now) {
        return "The auditors have " + dossier.id() + ". " + dossier.requester() + " is not told.\n";
    }
}
