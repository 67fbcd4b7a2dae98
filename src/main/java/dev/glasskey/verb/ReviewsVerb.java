package dev.glasskey.verb;

import dev.glasskey.breakglass.Incident;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(name = "reviews", description = "List the closed emergencies that your team has yet to review.")
public final class ReviewsVerb extends Verb<List<ReviewsVerb.Review>> {
    public record Review(
            Id id,
            String responder,
            String room,
            String reason,
            Instant opened,
            @Nullable Instant closed,
            List<String> approvers,
            @Nullable String reviewer) {
        static Review of(Incident incident) {
            Emergency emergency = incident.emergency();
            return new Review(
                    emergency.id(),
                    emergency.responder(),
                    emergency.room(),
                    emergency.reason(),
                    emergency.opened(),
                    incident.closed(),
                    incident.approvers().stream().map(Caller::name).distinct().toList(),
                    incident.reviewer());
        }
    }

    @Override
    public List<Review> run(Desk desk, Caller caller) {
        return desk.reviews().owed(caller).stream().map(Review::of).toList();
    }

    @Override
    String text(List<Review> reviews, Instant now) {
        var table = new Table().row("ID", "RESPONDER", "APPROVERS", "OPENED", "REASON");
        reviews.forEach(review -> table.row(
                review.id(),
                review.responder(),
                review.approvers().isEmpty() ? null : String.join(", ", review.approvers()),
                Durations.moment(review.opened(), now),
                review.reason()));
        return reviews.isEmpty()
                ? "No review is owed.\n"
                : table + "Read the record with `glasskey audit --id ID` on the node, then run: sign ID --note TEXT\n";
    }
}
