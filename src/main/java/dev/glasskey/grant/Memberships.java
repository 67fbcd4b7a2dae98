package dev.glasskey.grant;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Matter;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.Terms;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Standing;
import dev.glasskey.site.Group;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Asking for, listing and ending memberships. Votes on them go through {@link Approvals}. */
public final class Memberships {
    private final Snapshots snapshots;
    private final Journal journal;
    private final Approvals approvals;
    private final Roster roster;
    /** The requests that this process has handed to {@link Approvals}. */
    private final Set<Id> opened = ConcurrentHashMap.newKeySet();

    public Memberships(Snapshots snapshots, Journal journal, Approvals approvals, Roster roster) {
        this.snapshots = snapshots;
        this.journal = journal;
        this.approvals = approvals;
        this.roster = roster;
    }

    /** With no length it is for an hour, or for the group's maximum if that is less. */
    public Request request(
            Caller caller, String groupName, @Nullable Duration length, String reason, @Nullable String ticket) {
        String why = Reasons.reason(reason);
        String reference = ticket == null ? null : Reasons.ticket(ticket);
        Evaluator world = snapshots.evaluator();
        try {
            Group group = group(world, caller, groupName);
            Instant now = world.now().truncatedTo(ChronoUnit.MILLIS);
            var draft = new Membership(
                    Id.random(),
                    caller,
                    groupName,
                    length == null ? Collections.min(List.of(group.max(), Duration.ofHours(1))) : length,
                    why,
                    reference,
                    now,
                    now.plus(group.lapse()),
                    Membership.State.PENDING,
                    List.of(),
                    null);
            var matter = new Joining(draft);
            matter.terms(world);
            opened.add(draft.id());
            return approvals.open(draft.id(), caller, matter, group.lapse());
        } catch (Refusal refusal) {
            throw journal.refused(
                    caller.event(Kind.REQUEST_REFUSED)
                            .with("group", Visible.shortened(groupName))
                            .with("reason", why),
                    refusal);
        }
    }

    /** Empty unless it is the caller's own, or one that they could have approved. */
    public Optional<Membership> find(Id id, Caller caller) {
        Evaluator world = snapshots.evaluator();
        return roster.find(id)
                .filter(membership -> concerns(world, caller, membership))
                .map(membership -> membership.at(world.now()));
    }

    /** The caller's pending and active memberships, and with {@code others} also those that the caller may revoke. */
    public List<Membership> live(Caller caller, boolean others) {
        Evaluator world = snapshots.evaluator();
        return roster.all().stream()
                .filter(membership -> membership.at(world.now()).state().isLive())
                .filter(membership -> others
                        ? concerns(world, caller, membership)
                        : membership.requester().name().equals(caller.name()))
                .sorted(Comparator.comparing(Membership::asked))
                .toList();
    }

    /** Ends a grant. It works while the database is away. */
    public synchronized Membership revoke(Id id, Caller caller) {
        Evaluator world = snapshots.evaluator();
        Membership membership = roster.find(id)
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "There is no grant, request or breakglass " + id + ".",
                        "`grants --all` lists what you can revoke."))
                .at(world.now());
        if (!concerns(world, caller, membership)) {
            throw journal.refused(
                    membership.describe(caller.event(Kind.REQUEST_REFUSED)),
                    new Refusal(
                            Code.NOT_AN_APPROVER,
                            "Only its holder or an approver of its group can revoke " + id + ".",
                            ""));
        }
        if (membership.state() != Membership.State.ACTIVE) {
            throw new Refusal(Code.ALREADY_ENDED, id + " is not active: it is " + membership.state() + ".", "");
        }
        return end(membership.ended(Membership.State.REVOKED), caller.event(Kind.GRANT_REVOKED));
    }

    /** Journals the grants that have run out. They give nothing whether or not this has run. */
    public synchronized void expireOverdue() {
        Instant now = snapshots.now();
        roster.all().stream()
                .filter(membership -> membership.state() == Membership.State.ACTIVE)
                .map(membership -> membership.at(now))
                .filter(membership -> !membership.state().isLive())
                .forEach(expired -> end(
                        expired,
                        new Event(Kind.GRANT_EXPIRED)
                                .with("person", expired.requester().name())));
    }

    /** Catches up with the database, and reopens the requests that were waiting before a restart. */
    public void sync() {
        roster.sync();
        for (Membership membership : roster.all()) {
            if (membership.state() == Membership.State.PENDING && opened.add(membership.id())) {
                var ballot = new Ballot(
                        membership.requester(),
                        membership.deadline(),
                        Ballot.State.PENDING,
                        membership.approvers(),
                        null,
                        null);
                approvals.restore(new Request(membership.id(), new Joining(membership), membership.asked(), ballot));
            }
        }
    }

    private Membership end(Membership ended, Event event) {
        journal.record(ended.describe(event).urgent());
        roster.end(ended);
        return ended;
    }

    private static boolean concerns(Evaluator world, Caller caller, Membership membership) {
        Group group = world.site().policy().groups().get(membership.group());
        return world.sameHuman(caller, membership.requester())
                || (group != null && world.standing(caller).isIn(group.approvers()));
    }

    private static Group group(Evaluator world, Caller caller, String name) {
        Map<String, Group> groups = world.site().policy().groups();
        Group group = groups.get(name);
        if (group == null) {
            List<String> open = groups.values().stream()
                    .filter(world.standing(caller)::isEligible)
                    .map(Group::name)
                    .toList();
            throw new Refusal(
                    Code.NOT_FOUND,
                    "There is no group " + Visible.quoted(name) + " to request.",
                    Spelling.suggest(name, open, "`whoami` lists the groups that you can request."));
        }
        return group;
    }

    /** A membership, as a matter for approval. */
    private final class Joining implements Matter {
        private final Membership asked;

        Joining(Membership asked) {
            this.asked = asked;
        }

        @Override
        public Card card() {
            return Card.membership(asked.group(), asked.length(), asked.reason(), asked.ticket());
        }

        @Override
        public Terms terms(Evaluator world) {
            Caller requester = asked.requester();
            Group group = group(world, requester, asked.group());
            Standing standing = world.standing(requester);
            if (!standing.isEligible(group)) {
                throw new Refusal(
                        Code.NOT_ELIGIBLE,
                        requester.name() + " is not eligible for " + group.name() + ".",
                        "It is open to members of " + String.join(" or ", new TreeSet<>(group.eligible())) + ".");
            }
            if (group.panicRoomOnly() && standing.room().isEmpty()) {
                throw new Refusal(
                        Code.NOT_IN_ROOM,
                        group.name() + " can be requested only from a panic room, and " + requester.where()
                                + " is in none.",
                        "Connect from a panic room.");
            }
            if (asked.length().compareTo(group.max()) > 0) {
                throw new Refusal(
                        Code.TOO_LONG,
                        group.name() + " is granted for " + Durations.format(group.max()) + " at most.",
                        "Ask for less. A second request extends it.");
            }
            return Terms.members(group.approvals(), group.approvers(), world);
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
    }
}
