package dev.glasskey.approval;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The votes on one request, and its state. Each step gives a new ballot or a refusal, and a ballot that has ended never changes. */
public record Ballot(
        @JsonProperty("requester") Caller requester,
        @JsonProperty("deadline") Instant deadline,
        @JsonProperty("state") State state,
        @JsonProperty("approvers") List<Caller> approvers,
        @JsonProperty("ended_by") @Nullable Caller endedBy,
        @JsonProperty("note") @Nullable String note) {
    public enum State {
        PENDING,
        APPROVED,
        DENIED,
        LAPSED,
        WITHDRAWN;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public static Ballot open(Caller requester, Instant deadline) {
        return new Ballot(requester, deadline, State.PENDING, List.of(), null, null);
    }

    public boolean isPending() {
        return state == State.PENDING;
    }

    public List<String> approverNames() {
        return approvers.stream().map(Caller::name).toList();
    }

    /** Whether it was approved by no one but its requester. */
    public boolean isSolo() {
        return state == State.APPROVED && endedBy != null;
    }

    Ballot approve(Caller voter, Terms terms, Evaluator evaluator) {
        Terms.Solo solo = terms.solo();
        if (solo != null
                && isPending()
                && evaluator.now().isBefore(deadline)
                && evaluator.sameHuman(voter, requester)) {
            if (!solo.mayConfirm().test(voter)) {
                throw new Refusal(
                        Code.OWN_REQUEST,
                        "You can confirm your own command only from the panic room, with the key that broke the glass.",
                        "");
            }
            if (evaluator.now().isBefore(solo.from())) {
                throw new Refusal(
                        Code.OWN_REQUEST,
                        "You can confirm your own command only after " + Durations.moment(solo.from(), evaluator.now())
                                + ".",
                        "Until then, ask " + terms.approvers() + ".");
            }
            return new Ballot(requester, deadline, State.APPROVED, List.of(), voter, null);
        }
        requireVoter(voter, terms, evaluator);
        var votes = new ArrayList<>(standingVotes(terms, evaluator));
        if (votes.stream().anyMatch(earlier -> evaluator.sameHuman(earlier, voter))) {
            throw new Refusal(
                    Code.ALREADY_VOTED,
                    "You have already approved this request.",
                    "It needs " + (terms.quorum() - votes.size()) + " more from someone else.");
        }
        votes.add(voter);
        return new Ballot(
                requester,
                deadline,
                terms.isMetBy(votes) ? State.APPROVED : State.PENDING,
                List.copyOf(votes),
                null,
                null);
    }

    Ballot deny(Caller voter, @Nullable String reason, Terms terms, Evaluator evaluator) {
        requireVoter(voter, terms, evaluator);
        return end(State.DENIED, voter, reason);
    }

    Ballot end(State outcome, @Nullable Caller by, @Nullable String why) {
        return isPending() ? new Ballot(requester, deadline, outcome, approvers, by, why) : this;
    }

    /** The votes that count now: from distinct humans other than the requester, who may still approve. */
    List<Caller> standingVotes(Terms terms, Evaluator evaluator) {
        var votes = new ArrayList<Caller>();
        for (Caller voter : approvers) {
            if (terms.mayApprove().test(voter)
                    && !evaluator.sameHuman(voter, requester)
                    && votes.stream().noneMatch(earlier -> evaluator.sameHuman(earlier, voter))) {
                votes.add(voter);
            }
        }
        return votes;
    }

    boolean awaits(Caller voter, Terms terms, Evaluator evaluator) {
        return isPending()
                && evaluator.now().isBefore(deadline)
                && terms.mayApprove().test(voter)
                && !evaluator.sameHuman(voter, requester)
                && standingVotes(terms, evaluator).stream().noneMatch(earlier -> evaluator.sameHuman(earlier, voter));
    }

    private void requireVoter(Caller voter, Terms terms, Evaluator evaluator) {
        if (!isPending() || !evaluator.now().isBefore(deadline)) {
            throw new Refusal(
                    Code.ALREADY_ENDED, "This request has ended: " + (isPending() ? State.LAPSED : state) + ".", "");
        }
        if (evaluator.sameHuman(voter, requester)) {
            throw new Refusal(
                    Code.OWN_REQUEST,
                    "No one votes on their own request.",
                    "Ask " + terms.approvers() + ", or withdraw it with `revoke`.");
        }
        if (!terms.mayApprove().test(voter)) {
            throw new Refusal(
                    Code.NOT_AN_APPROVER,
                    "You are not an approver of this request.",
                    "It needs " + terms.approvers() + ".");
        }
    }

    /** Why a request that ended without approval did so. */
    public Refusal refusal(Id id) {
        String tail = note == null ? "." : ": " + note;
        return switch (state) {
            case DENIED ->
                new Refusal(
                        Code.DENIED,
                        "Request " + id + " was denied" + (endedBy == null ? "" : " by " + endedBy.name()) + tail,
                        endedBy == null ? "`show " + id + "` says by whom." : "");
            case LAPSED ->
                new Refusal(
                        Code.LAPSED,
                        "Request " + id + " was not answered in time.",
                        "Tell an approver, and ask again.");
            default -> new Refusal(Code.WITHDRAWN, "Request " + id + " was withdrawn" + tail, "");
        };
    }
}
