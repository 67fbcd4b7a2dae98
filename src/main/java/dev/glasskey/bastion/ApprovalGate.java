package dev.glasskey.bastion;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Held;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.Terms;
import dev.glasskey.journal.Event;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Holds a command or a transfer until a peer has approved it. */
final class ApprovalGate {
    private final Services services;

    ApprovalGate(Services services) {
        this.services = services;
    }

    /** An approval that has not been used yet. */
    final class Approval {
        private final Session session;
        private final Request request;

        private final List<Object> machine;

        private Approval(Session session, Request request, List<Object> machine) {
            this.machine = machine;
            this.session = session;
            this.request = request;
        }

        /** Checks the requester's access and the approvers' standing afresh, and adds the approval to the event that starts the action. */
        Event use(Event start) {
            if (session.isOver() || session.client().peerClosed().isDone()) {
                throw new Refusal(
                        Code.WITHDRAWN, "The session ended before request " + request.id() + " was carried out.", "");
            }
            Evaluator evaluator = services.snapshots().evaluator();
            if (!machine.equals(machineOf(session, evaluator))) {
                throw new Refusal(
                        Code.ACCESS_ENDED,
                        "The site has changed which machine " + session.access().target() + " is since request "
                                + request.id() + " was made, and nothing was done.",
                        "Ask again.");
            }
            return request.redeem(evaluator, start);
        }
    }

    /** Blocks until a peer approves, and refuses otherwise. The request is withdrawn if the client leaves or {@code giveUp} completes. */
    Approval await(Session session, Access access, Decision decision, Card card, CompletableFuture<String> giveUp) {
        Evaluator evaluator = services.snapshots().evaluator();
        var matter = new Held(access, decision, card.within(session.id(), access, decision), evaluator.now());
        Terms terms = matter.terms(evaluator);
        Duration alone = terms.solo() == null
                ? Duration.ZERO
                : Duration.between(evaluator.now(), terms.solo().from());
        Duration timeout = matter.timeout(evaluator);
        Approvals approvals = services.approvals();
        String approvers = terms.approvers();
        Request request = approvals.open(Id.random(), access.caller(), matter, timeout);
        String subject = card.operation() == null ? "this command" : card.operation() + " " + card.path();
        approvals.whereToConfirm(request).ifPresent(session::tell);
        session.tell("Waiting up to " + Durations.format(timeout) + " for " + approvers + " to approve " + subject
                + ". They run: approve " + request.id());
        if (terms.solo() != null) {
            session.tell("If no one answers within " + Durations.format(alone)
                    + ", you can run that yourself from the room. It alerts, and marks the review.");
        }
        Runnable waited = session.keepActive();
        try {
            CompletableFuture.anyOf(
                            request.outcome(), session.over(), session.client().peerClosed(), giveUp)
                    .get(timeout.toMillis() + 1, TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            approvals.lapseOverdue();
        } catch (ExecutionException | InterruptedException e) {
            // Withdrawn below.
        } finally {
            waited.run();
        }
        approvals.withdraw(request, access.caller(), giveUp.getNow("the session ended."));
        Ballot ballot = request.ballot();
        if (ballot.state() != Ballot.State.APPROVED) {
            throw ballot.refusal(request.id());
        }

        session.tell(
                ballot.isSolo()
                        ? "Confirmed by you alone."
                        : "Approved by " + String.join(" and ", ballot.approverNames()) + ".");
        return new Approval(session, request, machineOf(session, evaluator));
    }

    private static List<Object> machineOf(Session session, Evaluator evaluator) {
        Target target = evaluator.site().fleet().targets().get(session.access().target());
        return target == null
                ? List.of()
                : List.of(target.host(), target.port(), target.hostKey().fingerprint());
    }
}
