package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.review.Inquiry;
import dev.glasskey.review.Postmortem;
import dev.glasskey.review.Reviews;
import dev.glasskey.review.Timeline;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "review",
        description = {
            "Print the timeline of a breakglass as Markdown, for its review or a postmortem.",
            "It verifies the journal and the recordings as it goes."
        })
public final class ReviewVerb extends Verb<ReviewVerb.Told> {
    @Parameters(paramLabel = "ID", description = "The breakglass, from `reviews --all`.")
    public String id;

    @Given
    Reviews reviews;

    public record Told(
            ReviewsVerb.Summary review, Timeline.Check check, List<Timeline.Step> timeline, String markdown) {}

    @Override
    Told run(Caller caller) {
        Inquiry inquiry = reviews.inquire(Id.parse(id), caller);
        return new Told(
                ReviewsVerb.Summary.of(inquiry.review(), reviews, caller, snapshots.now()),
                inquiry.timeline().check(),
                inquiry.timeline().steps(),
                Postmortem.of(inquiry));
    }

    @Override
    String text(Told told, Instant now) {
        return told.markdown();
    }
}
