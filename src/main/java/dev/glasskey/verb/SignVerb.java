package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.review.Conclusion;
import dev.glasskey.review.Reviews;
import dev.glasskey.text.Id;
import java.time.Instant;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "sign",
        description = {
            "Sign the review of a closed breakglass.",
            "Neither its responder nor anyone who approved something in it can."
        })
public final class SignVerb extends ConcludingVerb<ReviewsVerb.Summary> {
    @Parameters(paramLabel = "ID", description = "The breakglass, from `reviews`.")
    public String id;

    @Option(
            names = "--outcome",
            paramLabel = "WORD",
            description = "justified, follow-up or escalated. By default justified.")
    public String outcome = Conclusion.JUSTIFIED.toString();

    @Given
    Reviews reviews;

    @Override
    ReviewsVerb.Summary run(Caller caller) {
        return ReviewsVerb.Summary.of(
                reviews.sign(Id.parse(id), caller, Conclusion.parse(outcome), note), reviews, caller, snapshots.now());
    }

    @Override
    String text(ReviewsVerb.Summary review, Instant now) {
        return "The review of breakglass " + review.id() + " is signed.\n";
    }
}
