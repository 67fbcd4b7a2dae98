package dev.glasskey.verb;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Request;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Role;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(name = "pending", description = "List what awaits your approval.")
public final class PendingVerb extends Verb<List<PendingVerb.Item>> {
    @Given
    Approvals approvals;

    /** The approvers are those who have approved so far */
    public record Item(
            Id id,
            String requester,
            String address,
            Instant asked,
            Instant lapses,
            List<String> approvers,
            @JsonUnwrapped Card card) {
        @JsonProperty(access = JsonProperty.Access.READ_ONLY)
        public List<String> warnings() {
            return card.warnings();
        }

        public static Item of(Request request) {
            Ballot ballot = request.ballot();
            return new Item(
                    request.id(),
                    ballot.requester().name(),
                    ballot.requester().where(),
                    request.asked(),
                    ballot.deadline(),
                    ballot.approverNames(),
                    request.matter().card());
        }
    }

    @Override
    Set<Role> audience() {
        return HUMANS_AND_DRILLS;
    }

    @Override
    List<Item> run(Caller caller) {
        return approvals.awaiting(caller).stream().map(Item::of).toList();
    }

    @Override
    String text(List<Item> items, Instant now) {
        return items.isEmpty()
                ? "Nothing awaits your approval.\n"
                : items.stream().map(item -> card(item, now)).collect(Collectors.joining("\n"));
    }

    /** Every line after the first is indented, and users' text has no line breaks left, so none of it can pass for a heading. */
    static String card(Item item, Instant now) {
        return card(
                item.id(),
                item.requester() + ", from " + item.address(),
                item.approvers(),
                item.lapses(),
                item.card(),
                now);
    }

    static String card(Id id, String who, List<String> approvers, @Nullable Instant lapses, Card card, Instant now) {
        var table = new Table()
                .fact("  who", who)
                .fact("  where", card.place())
                .fact("  wants", card.group() == null ? null : card.group() + " for " + card.duration())
                .fact("  starts", card.start() == null ? null : Durations.moment(card.start(), now))
                .fact("  for", card.group() == null ? card.duration() : null)
                .exactFact("  why", card.reason())
                .exactFact("  ticket", card.ticket())
                .fact("  rule", card.rule())
                .fact("  approved", approvers.isEmpty() ? null : "by " + String.join(" and ", approvers))
                .fact("  lapses", lapses == null ? null : Durations.moment(lapses, now))
                .exactFact("  directory", card.directory());
        Card.Content input = card.input();
        if (input != null) {
            table.fact(
                            card.command() == null ? "  content" : "  input",
                            Sizes.format(input.size()) + ", SHA-256 " + input.sha256())
                    .exactFact(input.size() > Card.Content.SHOWN ? "  begins" : "  reads", input.beginning());
        }
        table.exactFact("  " + card.operation(), card.path())
                .exactFact("", card.detail())
                .exactFact("  command", card.command());
        card.warnings().forEach(warning -> table.fact("  WARNING", warning));
        return id + "  " + card.kind()
                + (card.breakglass() == null
                        ? ""
                        : (card.drill() == null ? " in BREAKGLASS " : " in the DRILL " + card.drill() + ", ")
                                + card.breakglass())
                + "\n" + table;
    }
}
