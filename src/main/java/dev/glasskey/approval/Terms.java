package dev.glasskey.approval;

import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Role;
import dev.glasskey.site.Rule;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The approval requirements of a request at this moment: how many votes, and whose.
 *
 * @param approvers the electorate in words
 * @param suffices whose one vote is enough, whatever the quorum
 */
public record Terms(
        int quorum,
        Electorate electorate,
        Predicate<Caller> mayApprove,
        String approvers,
        @Nullable Solo solo,
        boolean secondDevice,
        Predicate<Caller> suffices) {
    public Terms(
            int quorum,
            Electorate electorate,
            Predicate<Caller> mayApprove,
            String approvers,
            @Nullable Solo solo,
            boolean secondDevice) {
        this(quorum, electorate, mayApprove, approvers, solo, secondDevice, voter -> false);
    }

    /** From this moment on, a requester who passes the test may confirm their own request. */
    public record Solo(Instant from, Predicate<Caller> mayConfirm) {}

    public static Terms of(int quorum, Electorate electorate, String approvers, Evaluator evaluator) {
        return new Terms(quorum, electorate, voter -> electorate.includes(voter, evaluator), approvers, null, false);
    }

    public static Terms members(int quorum, Set<String> groups, Evaluator evaluator) {
        String who =
                (quorum == 1 ? "a member of " : quorum + " members of ") + String.join(" or ", new TreeSet<>(groups));
        return of(quorum, new Electorate(groups, Set.of(), false, null), who, evaluator);
    }

    /** Another responder, who may be anywhere. The drill's approver stands in for one in automatic drills, and in nothing else. */
    public static Terms responder(Emergency emergency, Evaluator evaluator) {
        boolean automatic = emergency.responder().equals(Drill.RESPONDER);
        return of(
                1,
                new Electorate(Set.of(), automatic ? Set.of() : Set.of(Role.RESPONDER), automatic, null),
                "another responder",
                evaluator);
    }

    /** If so, the requester confirms the request on a second device before anyone can approve it. */
    public Terms onDevice(boolean needed) {
        return new Terms(quorum, electorate, mayApprove, approvers, solo, needed, suffices);
    }

    public Terms orAlone(Solo lone) {
        return new Terms(quorum, electorate, mayApprove, approvers, lone, secondDevice, suffices);
    }

    /** For terms that one vote meets: the rule's approvers can then meet them too, with the rule's own quorum. */
    Terms orApproversOf(Rule rule, Evaluator evaluator) {
        Terms ruled = members(rule.approvals(), rule.approvers(), evaluator);
        return new Terms(
                ruled.quorum,
                new Electorate(rule.approvers(), electorate.roles(), electorate.drill(), electorate.except()),
                mayApprove.or(ruled.mayApprove),
                approvers + " or " + ruled.approvers,
                solo,
                secondDevice,
                mayApprove);
    }

    boolean isMetBy(List<Caller> votes) {
        return votes.size() >= quorum || votes.stream().anyMatch(suffices);
    }
}
