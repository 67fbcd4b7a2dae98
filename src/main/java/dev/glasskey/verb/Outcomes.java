package dev.glasskey.verb;

import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.RequestKind;
import dev.glasskey.grant.Connections;
import dev.glasskey.grant.Membership;
import dev.glasskey.grant.Memberships;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Grant;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Says where a request stands. It asks for the parts that memberships need only when it is shown one. */
final class Outcomes {
    /** A shift comes from an on-call calendar, and is no kind of request. */
    private static final String SHIFT = "shift";

    private final Components components;

    Outcomes(Components components) {
        this.components = components;
    }

    Outcome of(Membership membership) {
        Instant starts = membership.starts() == null ? membership.notBefore() : membership.starts();
        boolean scheduled = membership.state() == Membership.State.ACTIVE
                && starts != null
                && starts.isAfter(components.get(Snapshots.class).now());
        var outcome = new OutcomeBuilder(
                membership.id(),
                RequestKind.MEMBERSHIP.toString(),
                scheduled
                        ? Outcome.SCHEDULED
                        : components.get(Memberships.class).isSuspended(membership)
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
                : downstream(membership.group(), membership.requester().name());
        return outcome.build();
    }

    Outcome of(Grant shift, Instant now) {
        boolean scheduled = shift.starts().isAfter(now);
        var outcome = new OutcomeBuilder(
                shift.id(),
                SHIFT,
                scheduled
                        ? Outcome.SCHEDULED
                        : components.get(Memberships.class).isSuspended(shift) ? "suspended" : "active",
                shift.person());
        outcome.group = shift.group();
        outcome.duration = Durations.format(Duration.between(shift.starts(), shift.expires()));
        outcome.reason = shift.reason();
        outcome.expires = shift.expires();
        outcome.starts = shift.starts();
        outcome.downstream = scheduled ? null : downstream(shift.group(), shift.person());
        return outcome.build();
    }

    private @Nullable Map<String, String> downstream(String group, String person) {
        Map<String, String> states = components.get(Connections.class).downstream(group, person);
        return states.isEmpty() ? null : states;
    }

    Outcome of(Request request) {
        Card card = request.matter().card();
        Ballot ballot = request.ballot();
        Optional<Membership> membership = card.requestKind() == RequestKind.MEMBERSHIP
                ? components.get(Memberships.class).find(request.id(), ballot.requester())
                : Optional.empty();
        if (membership.isPresent()) {
            return of(membership.get());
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
    Outcome lingering(String person, String group) {
        var outcome = new OutcomeBuilder(new Id("-"), RequestKind.MEMBERSHIP.toString(), "ended", person);
        outcome.group = group;
        outcome.downstream = downstream(group, person);
        return outcome.build();
    }

    /** Waits a moment for the database, so that what is acknowledged outlives this node, and warns if it may not. */
    Outcome replicated(Outcome outcome) {
        return components.get(NodeStatus.class).awaitReplication()
                ? outcome
                : outcome.withWarning(
                        "So far that holds only on this node, which cannot reach the database. Do the same on the others.");
    }
}
