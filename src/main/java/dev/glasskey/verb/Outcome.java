package dev.glasskey.verb;

import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Request;
import dev.glasskey.grant.Membership;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Grant;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where a request stands. The fields from {@code group} on are set for a membership.
 *
 * @param unchecked why its ticket could not be checked
 * @param downstream how it stands in each directory that its group is pushed to
 * @param warning set where other nodes may not have heard of an end or a lock
 */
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
        @Nullable Instant expires,
        @Nullable Instant starts,
        @Nullable String unchecked,
        @Nullable Map<String, String> downstream,
        @Nullable String warning) {
    private static final String SCHEDULED = "scheduled";

    public static Outcome of(Membership membership, Desk desk) {
        Instant starts = membership.starts() == null ? membership.notBefore() : membership.starts();
        boolean scheduled = membership.state() == Membership.State.ACTIVE
                && starts != null
                && starts.isAfter(desk.snapshots().now());
        return new Outcome(
                membership.id(),
                "membership",
                scheduled
                        ? SCHEDULED
                        : desk.memberships().isSuspended(membership)
                                ? "suspended"
                                : membership.state().toString(),
                membership.requester().name(),
                membership.approvers().stream().map(Caller::name).toList(),
                null,
                null,
                membership.group(),
                Durations.format(membership.length()),
                membership.reason(),
                membership.ticket(),
                membership.state() == Membership.State.PENDING ? membership.deadline() : null,
                membership.expires(),
                starts,
                membership.unchecked(),
                scheduled || membership.starts() == null
                        ? null
                        : downstream(membership.group(), membership.requester().name(), desk),
                null);
    }

    static Outcome of(Grant shift, Desk desk, Instant now) {
        boolean scheduled = shift.starts().isAfter(now);
        return new Outcome(
                shift.id(),
                "shift",
                scheduled ? SCHEDULED : desk.memberships().isSuspended(shift) ? "suspended" : "active",
                shift.person(),
                List.of(),
                null,
                null,
                shift.group(),
                Durations.format(Duration.between(shift.starts(), shift.expires())),
                shift.reason(),
                null,
                null,
                shift.expires(),
                shift.starts(),
                null,
                scheduled ? null : downstream(shift.group(), shift.person(), desk),
                null);
    }

    private static @Nullable Map<String, String> downstream(String group, String person, Desk desk) {
        Map<String, String> states = desk.governance().connections().downstream(group, person);
        return states.isEmpty() ? null : states;
    }

    static Outcome of(Request request, Desk desk) {
        Card card = request.matter().card();
        Ballot ballot = request.ballot();
        Optional<Membership> membership =
                card.group() == null ? Optional.empty() : desk.memberships().find(request.id(), ballot.requester());
        return membership
                .map(found -> of(found, desk))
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
                        null,
                        card.start(),
                        card.unchecked(),
                        null,
                        null));
    }

    /** A membership or a shift that has ended here and not in a directory, and of which no more is known. */
    static Outcome lingering(String person, String group, Desk desk) {
        return new Outcome(
                new Id("-"),
                "membership",
                "ended",
                person,
                List.of(),
                null,
                null,
                group,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                downstream(group, person, desk),
                null);
    }

    static Outcome closedUnseen(Id id) {
        return new Outcome(
                id,
                "breakglass",
                "closed",
                "unknown",
                List.of(),
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                "This node has never seen it, so check the id. Its certificate and token are refused here from now on. Close it where it was opened too.");
    }

    static Outcome closed(Emergency emergency) {
        return new Outcome(
                emergency.id(),
                "breakglass",
                "closed",
                emergency.responder(),
                List.of(),
                null,
                null,
                null,
                null,
                emergency.reason(),
                null,
                null,
                null,
                null,
                null,
                null,
                null);
    }

    /** Waits a moment for the database, so that what is acknowledged outlives this node, and says so if it may not. */
    Outcome spread(Desk desk) {
        return desk.spread().getAsBoolean()
                ? this
                : new Outcome(
                        id,
                        kind,
                        state,
                        requester,
                        approvers,
                        command,
                        path,
                        group,
                        duration,
                        reason,
                        ticket,
                        lapses,
                        expires,
                        starts,
                        unchecked,
                        downstream,
                        (warning == null ? "" : warning + " ")
                                + "So far that holds only on this node, which cannot reach the database. Do the same on the others.");
    }

    String caveat() {
        return warning == null ? "" : " WARNING: " + warning;
    }

    String sentence(Instant now) {
        String subject = kind.equals("breakglass")
                ? kind
                : group != null
                        ? group + " for " + duration
                        : command != null
                                ? "`" + Visible.shortened(command) + "`"
                                : (kind.endsWith("lock") ? kind + " " : "") + path;
        String tail = "";
        if (lapses != null) {
            tail = (approvers.isEmpty() ? "" : " So far approved by " + String.join(" and ", approvers) + ".")
                    + " It lapses at " + Durations.moment(lapses, now) + ".";
        } else if (starts != null && state.equals(SCHEDULED)) {
            tail = " It starts at " + Durations.moment(starts, now) + ".";
        } else if (expires != null && state.equals("active")) {
            tail = " It ends at " + Durations.moment(expires, now) + ".";
        }
        return Visible.of(id + " (" + requester + ": " + subject + ") is " + state + "." + tail
                        + (unchecked == null ? "" : " It is flagged for review. " + unchecked) + caveat())
                + "\n";
    }
}
