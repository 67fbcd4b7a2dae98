package dev.glasskey.verb;

import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Request;
import dev.glasskey.grant.Membership;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Where a request stands. The fields from {@code group} on are set for a membership. */
public record Outcome(
        Id id,
        String kind,
        String state,
        String requester,
        List<String> approvers,
        @Nullable String command,
        @Nullable String path,
        @Nullable String group,
        @Nullable String duration,
        @Nullable String reason,
        @Nullable String ticket,
        @Nullable Instant lapses,
        @Nullable Instant expires) {
    public static Outcome of(Membership membership) {
        return new Outcome(
                membership.id(),
                "membership",
                membership.state().toString(),
                membership.requester().name(),
                membership.approvers().stream().map(Caller::name).toList(),
                null,
                null,
                membership.group(),
                Durations.format(membership.length()),
                membership.reason(),
                membership.ticket(),
                membership.state() == Membership.State.PENDING ? membership.deadline() : null,
                membership.expires());
    }

    static Outcome of(Request request, Desk desk) {
        Card card = request.matter().card();
        Ballot ballot = request.ballot();
        Optional<Membership> membership =
                card.group() == null ? Optional.empty() : desk.memberships().find(request.id(), ballot.requester());
        return membership
                .map(Outcome::of)
                .orElseGet(() -> new Outcome(
                        request.id(),
                        card.kind(),
                        ballot.state().toString(),
                        ballot.requester().name(),
                        ballot.approverNames(),
                        card.command(),
                        card.path(),
                        card.group(),
                        card.duration(),
                        card.reason(),
                        card.ticket(),
                        ballot.isPending() ? ballot.deadline() : null,
                        null));
    }

    String sentence(Instant now) {
        String subject = kind.equals("breakglass")
                ? kind
                : group != null
                        ? group + " for " + duration
                        : command != null ? "`" + Visible.shortened(command) + "`" : String.valueOf(path);
        String tail = "";
        if (lapses != null) {
            tail = (approvers.isEmpty() ? "" : " So far approved by " + String.join(" and ", approvers) + ".")
                    + " It lapses at " + Durations.moment(lapses, now) + ".";
        } else if (expires != null && state.equals("active")) {
            tail = " It ends at " + Durations.moment(expires, now) + ".";
        }
        return Visible.of(id + " (" + requester + ": " + subject + ") is " + state + "." + tail) + "\n";
    }
}
