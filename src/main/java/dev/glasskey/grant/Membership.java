package dev.glasskey.grant;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.approval.Ballot;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Grant;
import dev.glasskey.text.Id;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A request for a group, and the grant that it became if it was approved.
 *
 * @param notBefore the start that was asked for
 * @param unchecked why its ticket could not be checked, which flags it for review
 */
public record Membership(
        @JsonProperty("id") Id id,
        @JsonProperty("requester") Caller requester,
        @JsonProperty("group") String group,
        @JsonProperty("length") Duration length,
        @JsonProperty("reason") String reason,
        @JsonProperty("ticket") @Nullable String ticket,
        @JsonProperty("asked") Instant asked,
        @JsonProperty("deadline") Instant deadline,
        @JsonProperty("state") State state,
        @JsonProperty("approvers") List<Caller> approvers,
        @JsonProperty("starts") @Nullable Instant starts,
        @JsonProperty("not_before") @Nullable Instant notBefore,
        @JsonProperty("unchecked") @Nullable String unchecked) {
    public enum State {
        PENDING,
        ACTIVE,
        DENIED,
        LAPSED,
        WITHDRAWN,
        REVOKED,
        EXPIRED;

        public boolean isLive() {
            return this == PENDING || this == ACTIVE;
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public @Nullable Instant expires() {
        return starts == null ? null : starts.plus(length);
    }

    /** The clock starts at approval, or at the start that was asked for if that is later. */
    Membership after(Ballot ballot, Instant now) {
        State next = ballot.state() == Ballot.State.APPROVED
                ? State.ACTIVE
                : State.valueOf(ballot.state().name());
        return new Membership(
                id,
                requester,
                group,
                length,
                reason,
                ticket,
                asked,
                ballot.deadline().truncatedTo(ChronoUnit.MILLIS),
                next,
                ballot.approvers(),
                next != State.ACTIVE
                        ? null
                        : notBefore != null && notBefore.isAfter(now) ? notBefore : now.truncatedTo(ChronoUnit.MILLIS),
                notBefore,
                unchecked);
    }

    Membership ended(State how) {
        return new Membership(
                id, requester, group, length, reason, ticket, asked, deadline, how, approvers, starts, notBefore,
                unchecked);
    }

    /** As it is at a moment, whether or not its end has been journaled yet. */
    Membership at(Instant now) {
        if (state == State.PENDING && !now.isBefore(deadline)) {
            return ended(State.LAPSED);
        }
        return state == State.ACTIVE && starts != null && !now.isBefore(starts.plus(length))
                ? ended(State.EXPIRED)
                : this;
    }

    /** The vote on it. Who ended it, and why, is only in the journal. */
    Ballot ballot() {
        Ballot.State vote = switch (state) {
            case ACTIVE, REVOKED, EXPIRED -> Ballot.State.APPROVED;
            default -> Ballot.State.valueOf(state.name());
        };
        return new Ballot(requester, deadline, vote, approvers, null, null);
    }

    Optional<Grant> grant() {
        return state != State.ACTIVE || starts == null
                ? Optional.empty()
                : Optional.of(new Grant(
                        id,
                        requester.name(),
                        group,
                        starts,
                        starts.plus(length),
                        reason,
                        approvers.stream().map(Caller::name).toList()));
    }

    Event describe(Event event) {
        return event.with(Field.REQUEST, id)
                .with(Field.REQUESTER, requester.name())
                .with(Field.GROUP, group)
                .with(Field.REASON, reason)
                .with(Field.TICKET, ticket)
                .with(Field.APPROVERS, approvers.stream().map(Caller::name).toList())
                .with(Field.EXPIRES, expires());
    }

    /** A node that was cut off may end a request which has been approved meanwhile. The votes stay, and the grant is revoked. */
    public Membership endedLike(Membership end) {
        return ended(state == State.ACTIVE && end.starts() == null ? State.REVOKED : end.state());
    }
}
