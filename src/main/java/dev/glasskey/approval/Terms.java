package dev.glasskey.approval;

import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Role;
import java.time.Instant;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What it takes to approve a request, as things stand at this moment. {@code approvers} is the electorate in words. */
public record Terms(
        int quorum,
        Electorate electorate,
        Predicate<Caller> mayApprove,
        String approvers,
        @Nullable Solo solo,
        boolean secondDevice) {

    /** From this moment on, a requester who passes the test may confirm their own request. */
    public record Solo(Instant from, Predicate<Caller> mayConfirm) {}

    public static Terms of(int quorum, Electorate electorate, String approvers, Evaluator world) {
        return new Terms(quorum, electorate, voter -> electorate.includes(voter, world), approvers, null, false);
    }

    public static Terms members(int quorum, Set<String> groups, Evaluator world) {
        String who =
                (quorum == 1 ? "a member of " : quorum + " members of ") + String.join(" or ", new TreeSet<>(groups));
        return of(quorum, new Electorate(groups, Set.of(), false, null), who, world);
    }

    /** Another responder, who may be anywhere. The drill's approver stands in for one in automatic drills, and in nothing else. */
    public static Terms responder(Emergency emergency, Evaluator world) {
        boolean automatic = emergency.responder().equals(Drill.RESPONDER);
        return of(
                1,
                new Electorate(Set.of(), automatic ? Set.of() : Set.of(Role.RESPONDER), automatic, null),
                "another responder",
                world);
    }

    /** If so, the requester confirms the request on a second device before anyone can approve it. */
    public Terms onDevice(boolean needed) {
        return new Terms(quorum, electorate, mayApprove, approvers, solo, needed);
    }

    public Terms orAlone(Solo lone) {
        return new Terms(quorum, electorate, mayApprove, approvers, lone, secondDevice);
    }
}
