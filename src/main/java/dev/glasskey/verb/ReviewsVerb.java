package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.review.Review;
import dev.glasskey.review.Reviews;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.SortedSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "reviews", description = "List the closed emergencies that your team has yet to review.")
public final class ReviewsVerb extends Verb<List<ReviewsVerb.Summary>> {
    @Option(names = "--all", description = "Also those that are still open, and those that are signed.")
    public boolean all;

    @Given
    Reviews reviews;

    /**
     * One emergency, and where its review stands.
     *
     * @param solo whether the responder went ahead without a peer
     * @param state {@code open}, {@code owed}, {@code overdue} or {@code signed}
     * @param yours whether you could sign it now
     */
    public record Summary(
            Id id,
            String responder,
            String room,
            String reason,
            Instant opened,
            Instant closed,
            SortedSet<String> approvers,
            boolean solo,
            SortedSet<String> secrets,
            @Nullable String reviewer,
            String state,
            Instant due,
            @Nullable String outcome,
            @Nullable String note,
            boolean yours) {
        static Summary of(Review review, Reviews reviews, Caller caller, Instant now) {
            Instant due = reviews.due(review);
            String state = now.isBefore(review.ended())
                    ? "open"
                    : !review.isOwed(now) ? "signed" : due.isBefore(now) ? "overdue" : "owed";
            return new Summary(
                    review.id(),
                    review.responder(),
                    review.room(),
                    review.reason(),
                    review.opened(),
                    review.ended(),
                    review.approvers(),
                    review.solo(),
                    review.secrets(),
                    review.reviewer(),
                    state,
                    due,
                    review.outcome() == null ? null : review.outcome().toString(),
                    review.note(),
                    reviews.awaits(review, caller));
        }
    }

    @Override
    List<Summary> run(Caller caller) {
        Instant now = snapshots.now();
        return reviews.all(caller).stream()
                .filter(review -> all || review.isOwed(now))
                .map(review -> Summary.of(review, reviews, caller, now))
                .toList();
    }

    @Override
    String text(List<Summary> reviews, Instant now) {
        var table = new Table().row("ID", "RESPONDER", "APPROVERS", "OPENED", "STATE", "MARKS", "REASON");
        for (Summary review : reviews) {
            String marks = Stream.concat(
                            review.solo() ? Stream.of("SOLO") : Stream.empty(),
                            review.secrets().stream().map(secret -> "secret " + secret))
                    .collect(Collectors.joining(", "));
            table.row(
                    review.id(),
                    review.responder(),
                    review.approvers().isEmpty() ? null : String.join(", ", review.approvers()),
                    Durations.moment(review.opened(), now),
                    review.state().equals("signed") ? review.outcome() : review.state(),
                    marks.isEmpty() ? null : marks,
                    review.reason());
        }
        return reviews.isEmpty()
                ? "No review is owed.\n"
                : table + "Read one with `review ID`, then run: sign ID --outcome WORD --note TEXT\n";
    }
}
