package dev.glasskey.grant;

import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Matter;
import dev.glasskey.approval.Move;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.Terms;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Standing;
import dev.glasskey.site.Group;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/** A membership, as a matter for approval. */
record MembershipRequest(Membership asked, Roster roster, Object turn) implements Matter {
    MembershipRequest(Membership asked, Roster roster) {
        this(asked, roster, new Object());
    }

    static Group group(Evaluator evaluator, Caller caller, String name) {
        Map<String, Group> groups = evaluator.site().policy().groups();
        Group group = groups.get(name);
        if (group == null) {
            List<String> open = groups.values().stream()
                    .filter(evaluator.standing(caller)::isEligible)
                    .map(Group::name)
                    .toList();
            throw new Refusal(
                    Code.NOT_FOUND,
                    "There is no group " + Visible.quoted(name) + " to request.",
                    Spelling.suggest(name, open, "`whoami` lists the groups that you can request."));
        }
        return group;
    }

    static void requireFit(Evaluator evaluator, Caller requester, Group group, Duration length) {
        Standing standing = evaluator.standing(requester);
        if (!standing.isEligible(group)) {
            throw new Refusal(
                    Code.NOT_ELIGIBLE,
                    requester.name() + " is not eligible for " + group.name() + ", which is open to members of "
                            + String.join(" or ", new TreeSet<>(group.eligible())) + ".",
                    "`whoami` lists the groups that you can request.");
        }
        if (group.panicRoomOnly() && standing.room().isEmpty()) {
            throw new Refusal(
                    Code.NOT_IN_ROOM,
                    group.name() + " can be requested only from a panic room, and " + requester.where()
                            + " is in none.",
                    "Connect from a panic room.");
        }
        if (length.compareTo(group.max()) > 0) {
            throw new Refusal(
                    Code.TOO_LONG,
                    group.name() + " is granted for " + Durations.format(group.max()) + " at most.",
                    "Ask for less. A second request extends it.");
        }
    }

    @Override
    public Card card() {
        return Card.membership(
                asked.group(), asked.length(), asked.reason(), asked.ticket(), asked.notBefore(), asked.unchecked());
    }

    @Override
    public Terms terms(Evaluator evaluator) {
        Group group = group(evaluator, asked.requester(), asked.group());
        requireFit(evaluator, asked.requester(), group, asked.length());
        if (group.tracker() != null && asked.ticket() == null) {
            throw new Refusal(
                    Code.BAD_TICKET,
                    group.name() + " has come to need a ticket, and this request has none.",
                    "Ask again with --ticket.");
        }
        return Terms.members(group.approvals(), group.approvers(), evaluator).onDevice(group.secondDevice());
    }

    @Override
    public void prepare() {
        roster.requireDatabase();
    }

    @Override
    public void apply(Ballot next, Instant now) {
        Membership membership = asked.after(next, now);
        if (membership.state().isLive()) {
            roster.save(membership);
        } else {
            roster.end(membership);
        }
    }

    @Override
    public Home home() {
        return Home.DATABASE;
    }

    /** The lease is the node's, so the node's own threads take turns for it. */
    @Override
    public void carry(Request request, Move move, Runnable here) {
        synchronized (turn) {
            roster.company().ifPresentOrElse(cluster -> RequestLease.take(roster, cluster, move, here), here);
        }
    }
}
