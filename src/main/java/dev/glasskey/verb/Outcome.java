package dev.glasskey.verb;

import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.RequestKind;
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
    /** Besides the kinds of request, there are these two, which no one asks for. */
    private static final String SHIFT = "shift";

    private static final String BREAKGLASS = "breakglass";

    public static Outcome of(Membership membership, Desk desk) {
        Instant starts = membership.starts() == null ? membership.notBefore() : membership.starts();
        boolean scheduled = membership.state() == Membership.State.ACTIVE
                && starts != null
                && starts.isAfter(desk.snapshots().now());
        var outcome = new OutcomeBuilder(
                membership.id(),
                RequestKind.MEMBERSHIP.toString(),
                scheduled
                        ? SCHEDULED
                        : desk.memberships().isSuspended(membership)
                                ? "suspended"
                                : membership.state().toString(),
                membership.requester().name());
        outcome.approvers = membership.approvers().stream().map(Caller::name).toList();
        outcome.group = membership.group();
        outcome.duration = Durations.format(membership.length());
        outcome.reason = membership.reason();
        outcome.ticket = membership.ticket();
        outcome.lapses = membership.state() == Membership.State.PENDING ? membership.deadline() : null;
        outcome.expires = membership.expires();
        outcome.starts = starts;
        outcome.unchecked = membership.unchecked();
        outcome.downstream = scheduled || membership.starts() == null
                ? null
                : downstream(membership.group(), membership.requester().name(), desk);
        return outcome.build();
    }

    static Outcome of(Grant shift, Desk desk, Instant now) {
        boolean scheduled = shift.starts().isAfter(now);
        var outcome = new OutcomeBuilder(
                shift.id(),
                SHIFT,
                scheduled ? SCHEDULED : desk.memberships().isSuspended(shift) ? "suspended" : "active",
                shift.person());
        outcome.group = shift.group();
        outcome.duration = Durations.format(Duration.between(shift.starts(), shift.expires()));
        outcome.reason = shift.reason();
        outcome.expires = shift.expires();
        outcome.starts = shift.starts();
        outcome.downstream = scheduled ? null : downstream(shift.group(), shift.person(), desk);
        return outcome.build();
    }

    private static @Nullable Map<String, String> downstream(String group, String person, Desk desk) {
        Map<String, String> states = desk.governance().connections().downstream(group, person);
        return states.isEmpty() ? null : states;
    }

    static Outcome of(Request request, Desk desk) {
        Card card = request.matter().card();
        Ballot ballot = request.ballot();
        Optional<Membership> membership = card.requestKind() == RequestKind.MEMBERSHIP
                ? desk.memberships().find(request.id(), ballot.requester())
                : Optional.empty();
        if (membership.isPresent()) {
            return of(membership.get(), desk);
        }
        var outcome = new OutcomeBuilder(
                request.id(),
                card.kind(),
                ballot.state().toString(),
                ballot.requester().name());
        outcome.approvers = ballot.approverNames();
        outcome.command = card.command();
        outcome.path = card.path();
        outcome.group = card.group();
        outcome.duration = card.duration();
        outcome.reason = card.reason();
        outcome.ticket = card.ticket();
        outcome.lapses = ballot.isPending() ? ballot.deadline() : null;
        outcome.starts = card.start();
        outcome.unchecked = card.unchecked();
        return outcome.build();
    }

    /** A membership or a shift that has ended here and not in a directory, and of which no more is known. */
    static Outcome lingering(String person, String group, Desk desk) {
        var outcome = new OutcomeBuilder(new Id("-"), RequestKind.MEMBERSHIP.toString(), "ended", person);
        outcome.group = group;
        outcome.downstream = downstream(group, person, desk);
        return outcome.build();
    }

    static Outcome closedUnseen(Id id) {
        var outcome = new OutcomeBuilder(id, BREAKGLASS, "closed", "unknown");
        outcome.warning =
                "This node has never seen it, so check the id. Its certificate and token are refused here from now on. Close it where it was opened too.";
        return outcome.build();
    }

    static Outcome closed(Emergency emergency) {
        var outcome = new OutcomeBuilder(emergency.id(), BREAKGLASS, "closed", emergency.responder());
        outcome.reason = emergency.reason();
        return outcome.build();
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

    private String subject() {
        return switch (RequestKind.spelled(kind)) {
            case MEMBERSHIP -> group + " for " + duration;
            case COMMAND -> "`" + Visible.shortened(String.valueOf(command)) + "`";
            case LOCK, UNLOCK -> kind + " " + path;
            case FILE, WEB, SECRET, DEVICE -> String.valueOf(path);
            case UNKNOWN -> group == null ? kind : group + " for " + duration;
        };
    }

    String sentence(Instant now) {
        String tail = "";
        if (lapses != null) {
            tail = (approvers.isEmpty() ? "" : " So far approved by " + String.join(" and ", approvers) + ".")
                    + " It lapses at " + Durations.moment(lapses, now) + ".";
        } else if (starts != null && state.equals(SCHEDULED)) {
            tail = " It starts at " + Durations.moment(starts, now) + ".";
        } else if (expires != null && state.equals("active")) {
            tail = " It ends at " + Durations.moment(expires, now) + ".";
        }
        return Visible.of(id + " (" + requester + ": " + subject() + ") is " + state + "." + tail
                        + (unchecked == null ? "" : " It is flagged for review. " + unchecked) + caveat())
                + "\n";
    }
}
