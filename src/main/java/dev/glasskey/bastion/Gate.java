package dev.glasskey.bastion;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Matter;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.Terms;
import dev.glasskey.journal.Event;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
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
import java.util.concurrent.atomic.AtomicBoolean;

/** Holds a command or a transfer until a peer has approved it. */
final class Gate {
    private final Services services;

    Gate(Services services) {
        this.services = services;
    }

    /** An approval that has not been used yet. */
    final class Clearance {
        private final Session session;
        private final Request request;
        private final AtomicBoolean used = new AtomicBoolean();

        private Clearance(Session session, Request request) {
            this.session = session;
            this.request = request;
        }

        /** Checks the requester's access and the approvers' standing afresh, and adds the approval to the event that starts the action. */
        Event use(Event start) {
            Evaluator world = services.snapshots().evaluator();
            Terms terms = request.matter().terms(world);
            List<Caller> votes = request.ballot().standingVotes(terms, world);
            if (used.getAndSet(true)
                    || session.isOver()
                    || session.client().peerClosed().isDone()
                    || votes.size() < terms.quorum()) {
                throw new Refusal(
                        Code.ACCESS_ENDED,
                        "The approval of request " + request.id() + " no longer stands, and nothing was done.",
                        "Ask again.");
            }
            return request.matter()
                    .card()
                    .describe(start.with("request", request.id()))
                    .with("approvers", votes.stream().map(Caller::name).toList());
        }
    }

    /** Blocks until a peer approves, and refuses otherwise. The request is withdrawn if the client leaves or {@code giveUp} completes. */
    Clearance await(Session session, Access access, Decision decision, Card card, CompletableFuture<?> giveUp) {
        var matter = new Held(access, decision, card.within(session.id(), access, decision));
        Duration timeout = services.snapshots().site().fleet().settings().approvalTimeout();
        Approvals approvals = services.approvals();
        String approvers = matter.terms(services.snapshots().evaluator()).approvers();
        Request request = approvals.open(Id.random(), access.caller(), matter, timeout);
        String subject = card.operation() == null ? "this command" : card.operation() + " " + card.path();
        session.tell("Waiting up to " + Durations.format(timeout) + " for " + approvers + " to approve " + subject
                + ". They run: approve " + request.id());
        try {
            CompletableFuture.anyOf(
                            request.outcome(), session.over(), session.client().peerClosed(), giveUp)
                    .get(timeout.toMillis() + 1, TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            approvals.lapseOverdue();
        } catch (ExecutionException | InterruptedException e) {
            // Withdrawn below.
        }
        approvals.withdraw(request, access.caller(), giveUp.isDone() ? "you pressed Ctrl-C." : "the session ended.");
        Ballot ballot = request.ballot();
        if (ballot.state() != Ballot.State.APPROVED) {
            throw ballot.refusal(request.id());
        }
        if (decision instanceof Decision.Breakglass breakglass) {
            services.breakglass().used(breakglass.emergency(), ballot.approvers());
        }
        session.tell("Approved by " + String.join(" and ", ballot.approverNames()) + ".");
        return new Clearance(session, request);
    }

    private record Held(Access access, Decision asked, Card card) implements Matter {
        @Override
        public Terms terms(Evaluator world) {
            Decision now = world.recheck(access, asked);
            if (now instanceof Decision.Deny deny) {
                throw new Refusal(
                        Code.ACCESS_ENDED,
                        access.caller().name() + " no longer has this access. "
                                + deny.refusal().why(),
                        "");
            }
            return (now instanceof Decision.Approve ? now : asked) instanceof Decision.Approve approve
                    ? Terms.members(approve.rule().approvals(), approve.rule().approvers(), world)
                    : Terms.responder(world);
        }
    }
}
