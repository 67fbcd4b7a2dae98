package dev.glasskey.approval;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Takes the steps of a request, one at a time: each is checked, journaled, and only then applied. */
final class Voting {
    private static final SecureRandom LOTS = new SecureRandom();

    private final Snapshots snapshots;
    private final Journal journal;
    private final RequestStore store;

    Voting(Snapshots snapshots, Journal journal, RequestStore store) {
        this.snapshots = snapshots;
        this.journal = journal;
        this.store = store;
    }

    /** One that needs no approval is granted here, in one step. */
    Request open(Id id, Caller requester, Matter matter, Duration timeout) {
        Evaluator evaluator = snapshots.evaluator();
        Instant now = evaluator.now();
        var request = new Request(id, matter, now, Ballot.open(requester, now.plus(timeout)));
        Terms terms = matter.terms(evaluator);
        if (terms.quorum() == 0 && !terms.secondDevice()) {
            Ballot granted = request.ballot().end(Ballot.State.APPROVED, null, null);
            step(request, granted, outcome(request, requester, granted), now);
            return request;
        }
        store.open(
                request,
                now,
                () -> step(
                        request,
                        request.ballot(),
                        request.event(requester, Kind.REQUEST_OPENED)
                                .with(Field.UNCONFIRMED, terms.secondDevice() ? true : null),
                        now));
        return request;
    }

    Request make(Request request, Move move) {
        Caller by = move.by();
        request.matter().carry(request, move, () -> {
            switch (move.type()) {
                case APPROVE -> vote(request, by, (ballot, terms, evaluator) -> ballot.approve(by, terms, evaluator));
                case DENY ->
                    vote(request, by, (ballot, terms, evaluator) -> {
                        Ballot denied = ballot.deny(by, move.note(), terms, evaluator);
                        request.matter().checkDenial(by, evaluator);
                        return denied;
                    });
                case CONFIRM -> confirm(request, by, Objects.requireNonNull(move.note()), move.proof());
                case WITHDRAW -> end(request, Ballot.State.WITHDRAWN, by, move.note());
                case LAPSE -> end(request, Ballot.State.LAPSED, null, null);
            }
        });
        return request;
    }

    private void confirm(Request request, Caller requester, String device, Map<String, ?> proof) {
        synchronized (request) {
            requirePending(request);
            Evaluator evaluator = snapshots.evaluator();
            int quorum = request.matter().terms(evaluator).quorum();
            request.matter().prepare();
            journal.record(request.event(requester, Kind.REQUEST_CONFIRMED)
                    .with(Field.DEVICE, device)
                    .with(Field.DIGEST, request.digest())
                    .withAll(proof));
            if (quorum == 0) {
                Ballot granted = request.ballot().end(Ballot.State.APPROVED, null, null);
                step(request, granted, outcome(request, requester, granted), evaluator.now());
            }
            request.confirmedOn(device);
        }
    }

    private interface Vote {
        Ballot cast(Ballot ballot, Terms terms, Evaluator evaluator);
    }

    private void vote(Request request, Caller voter, Vote vote) {
        synchronized (request) {
            Evaluator evaluator = snapshots.evaluator();
            Ballot next;
            try {
                Terms terms = request.matter().terms(evaluator);
                next = vote.cast(request.ballot(), terms, evaluator);
                if (next.state() != Ballot.State.DENIED && request.awaitsDevice(terms)) {
                    throw new Refusal(
                            Code.STILL_OPEN,
                            next.requester().name() + " has not confirmed request " + request.id()
                                    + " on a second device.",
                            "It can be approved once they have.");
                }
            } catch (Refusal refusal) {
                throw journal.refused(request.event(voter, Kind.REQUEST_REFUSED), refusal);
            }
            // Drawn only now, so that an approver cannot know beforehand which approval an auditor will read.
            boolean sampled = next.state() == Ballot.State.APPROVED
                    && request.matter().card().drill() == null
                    && LOTS.nextDouble() * 100
                            < evaluator.site().fleet().scrutiny().sample();
            step(
                    request,
                    next,
                    outcome(request, voter, next).with(Field.SAMPLED, sampled ? true : null),
                    evaluator.now());
        }
    }

    private void end(Request request, Ballot.State state, @Nullable Caller by, @Nullable String why) {
        synchronized (request) {
            if (request.ballot().isPending()) {
                Ballot next = request.ballot().end(state, by, why);
                step(request, next, outcome(request, by == null ? next.requester() : by, next), snapshots.now());
            }
        }
    }

    private static Event outcome(Request request, Caller actor, Ballot next) {
        Kind kind = switch (next.state()) {
            case PENDING -> Kind.REQUEST_VOTED;
            case APPROVED -> Kind.REQUEST_APPROVED;
            case DENIED -> Kind.REQUEST_DENIED;
            case LAPSED -> Kind.REQUEST_LAPSED;
            case WITHDRAWN -> Kind.REQUEST_WITHDRAWN;
        };
        return request.event(actor, kind)
                .with(Field.APPROVERS, next.approverNames())
                .with(Field.SOLO, next.isSolo() ? true : null)
                .with(Field.NOTE, next.note());
    }

    private void step(Request request, Ballot next, Event event, Instant now) {
        if (next.isPending() || next.state() == Ballot.State.APPROVED) {
            request.matter().prepare();
        } else {
            event.urgent();
        }
        journal.record(event);
        try {
            request.matter().apply(next, now);
        } catch (Refusal refusal) {
            // It takes back the event before it, so no limit on refusals may leave it out.
            journal.offer(request.event(next.requester(), Kind.REQUEST_UNSAVED).because(refusal));
            throw refusal;
        }
        store.advance(request, next);
    }

    static void requirePending(Request request) {
        if (!request.ballot().isPending()) {
            throw new Refusal(
                    Code.ALREADY_ENDED,
                    "Request " + request.id() + " has ended: "
                            + request.ballot().state() + ".",
                    "");
        }
    }
}
