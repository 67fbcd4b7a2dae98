package dev.glasskey.approval;

import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/** What it takes to approve a request, as things stand at this moment. */
public record Terms(int quorum, Predicate<Caller> mayApprove, String approvers) {
    public static Terms members(int quorum, Set<String> groups, Evaluator world) {
        String who =
                (quorum == 1 ? "a member of " : quorum + " members of ") + String.join(" or ", new TreeSet<>(groups));
        return new Terms(quorum, voter -> world.standing(voter).isIn(groups), who);
    }

    /** Another responder, who may be anywhere. */
    public static Terms responder(Evaluator world) {
        return new Terms(1, voter -> world.standing(voter).responder().isPresent(), "another responder");
    }
}
