package dev.glasskey.approval;

import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.site.Role;
import dev.glasskey.site.Rule;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.time.Instant;

/** The subject of a request for a command, a file transfer or an HTTP request, which is held until a peer approves.  */
public record Held(Access access, Decision asked, Card card, Instant since) implements Matter {
    /** With the time that a lone responder must first wait. */
    public Duration timeout(Evaluator evaluator) {
        Terms.Solo solo = terms(evaluator).solo();
        return asked.limits(evaluator.site())
                .approvalTimeout()
                .plus(solo == null ? Duration.ZERO : Duration.between(since, solo.from()));
    }

    @Override
    public Terms terms(Evaluator evaluator) {
        Decision now = evaluator.recheck(access, asked);
        if (now instanceof Decision.Deny deny) {
            throw new Refusal(
                    Code.ACCESS_ENDED,
                    access.caller().name() + " no longer has this access. "
                            + deny.refusal().why(),
                    "");
        }
        if (!(asked instanceof Decision.Breakglass breakglass)) {
            Rule rule = ((Decision.Ruled) (now instanceof Decision.Approve ? now : asked)).rule();

            return Terms.members(rule.approvals(), rule.approvers(), evaluator).onDevice(rule.secondDevice());
        }
        Emergency emergency = breakglass.emergency();
        Terms responder = Terms.responder(emergency, evaluator);
        // Breaking the glass takes no way of getting an approval away.
        Terms terms = evaluator
                .approveRule(access)
                .filter(rule -> asked.isEmergency() && !rule.secondDevice())
                .map(rule -> responder.orApproversOf(rule, evaluator))
                .orElse(responder);
        Duration soloAfter = evaluator.site().panicRoom().soloAfter();
        return soloAfter == null || emergency.drill() != null
                ? terms
                : terms.orAlone(new Terms.Solo(
                        since.plus(soloAfter),
                        author -> evaluator.standing(author).faultOf(emergency).isEmpty()));
    }

    @Override
    public void checkDenial(Caller voter, Evaluator evaluator) {
        if (asked.isEmergency() && !evaluator.standing(voter).has(Role.RESPONDER)) {
            throw new Refusal(
                    Code.NOT_A_RESPONDER,
                    "Only a responder can deny a request in breakglass.",
                    "Tell one, or use `escalate`.");
        }
    }
}
