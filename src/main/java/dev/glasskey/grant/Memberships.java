package dev.glasskey.grant;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Request;
import dev.glasskey.connector.ticket.Tickets;
import dev.glasskey.connector.ticket.Verdict;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Grant;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Standing;
import dev.glasskey.policy.Supposition;
import dev.glasskey.site.Group;
import dev.glasskey.site.Network;
import dev.glasskey.site.Person;
import dev.glasskey.site.Role;
import dev.glasskey.site.Tracker;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Asking for, listing and ending memberships. Votes on them go through {@link Approvals}. */
public final class Memberships {
    /** Bounds what a group that needs no approval lets one person pile up. */
    private static final int GRANTS_PER_PERSON = 100;

    private final Snapshots snapshots;
    private final Journal journal;
    private final Approvals approvals;
    private final Roster roster;
    private final Tickets tickets;
    /** The requests that this process has handed to {@link Approvals}, with their deadlines. */
    private final Map<Id, Instant> opened = new ConcurrentHashMap<>();

    /** By person and group. */
    private final Map<List<String>, Membership> lastEnded = new ConcurrentHashMap<>();

    public Memberships(Snapshots snapshots, Journal journal, Approvals approvals, Roster roster, Tickets tickets) {
        this.tickets = tickets;
        this.snapshots = snapshots;
        this.journal = journal;
        this.approvals = approvals;
        this.roster = roster;
        roster.onNews(this::follow);
        approvals.alsoSeekWith(this::seek);
    }

    /**
     * What a requester asks for.
     *
     * @param length by default an hour, or the group's maximum if that is less
     * @param start by default at approval
     */
    public record Wish(
            String group,
            @Nullable Duration length,
            String reason,
            @Nullable String ticket,
            @Nullable Instant start) {}

    public Request request(Caller caller, Wish wanted) {
        String why = Reasons.reason(wanted.reason());
        String ticket = wanted.ticket() == null ? null : Reasons.ticket(wanted.ticket());
        Evaluator evaluator = snapshots.evaluator();
        try {
            Group group = MembershipRequest.group(evaluator, caller, wanted.group());
            Duration length = Objects.requireNonNullElse(wanted.length(), group.usual());
            MembershipRequest.requireFit(evaluator, caller, group, length);
            checkRoom(evaluator, caller, group, wanted.start());
            Optional<Verdict> verdict = justify(evaluator, caller, group, ticket);
            Instant now = snapshots.now().truncatedTo(ChronoUnit.MILLIS);
            var draft = new Membership(
                    Id.random(),
                    caller,
                    group.name(),
                    length,
                    why,
                    verdict.isPresent() ? verdict.get().ticket() : ticket,
                    now,
                    now.plus(group.lapse()),
                    Membership.State.PENDING,
                    List.of(),
                    null,
                    wanted.start() == null ? null : wanted.start().truncatedTo(ChronoUnit.MILLIS),
                    verdict.map(Verdict::unchecked)
                            .map(cause -> cause.substring(0, Math.min(cause.length(), Reasons.REASON_LENGTH)))
                            .orElse(null));
            return open(draft, group);
        } catch (Refusal refusal) {
            Refusal denied = journal.denied(
                    caller.event(Kind.REQUEST_REFUSED)
                            .with(Field.GROUP, Visible.shortened(wanted.group()))
                            .with(Field.REASON, why)
                            .with(Field.TICKET, ticket),
                    refusal);
            // Who is eligible is for auditors to know.
            if (refusal.code() != Code.NOT_ELIGIBLE) {
                throw refusal;
            }
            var veiled =
                    new Refusal(Code.NOT_ELIGIBLE, "You are not eligible for " + wanted.group() + ".", refusal.next());
            String token = denied.token();
            throw token == null ? veiled : veiled.withToken(token);
        }
    }

    private Request open(Membership draft, Group group) {
        opened.put(draft.id(), draft.deadline());
        try {
            return approvals.open(draft.id(), draft.requester(), new MembershipRequest(draft, roster), group.lapse());
        } catch (Refusal refusal) {
            opened.remove(draft.id());
            throw refusal;
        }
    }

    private static void checkRoom(Evaluator evaluator, Caller caller, Group group, @Nullable Instant start) {
        if (start != null && start.isBefore(evaluator.now().minus(Duration.ofMinutes(1)))) {
            throw new Refusal(
                    Code.USAGE,
                    "The start " + Durations.moment(start, evaluator.now()) + " has passed.",
                    "A time with no offset is in UTC.");
        } else if (start != null && start.isAfter(evaluator.now().plus(group.ahead()))) {
            throw new Refusal(
                    Code.TOO_LONG,
                    group.name() + " can be requested " + Durations.format(group.ahead()) + " ahead at most.",
                    "Ask nearer the time.");
        } else if (evaluator
                        .snapshot()
                        .grants()
                        .getOrDefault(caller.name(), List.of())
                        .size()
                >= GRANTS_PER_PERSON) {
            throw new Refusal(
                    Code.TOO_MANY,
                    "You already have " + GRANTS_PER_PERSON + " grants, which is the limit.",
                    "End one with `revoke ID`.");
        }
    }

    /** Empty if the group needs no ticket. */
    private Optional<Verdict> justify(Evaluator evaluator, Caller caller, Group group, @Nullable String ticket) {
        Tracker tracker = group.tracker() == null
                ? null
                : evaluator.site().policy().connectors().trackers().get(group.tracker());
        if (tracker == null) {
            return Optional.empty();
        } else if (ticket == null) {
            throw new Refusal(
                    Code.BAD_TICKET,
                    group.name() + " needs an open ticket in " + tracker.name() + " that involves you.",
                    "Name it with --ticket.");
        }
        roster.requireDatabase();
        return Optional.of(tickets.check(
                tracker, ticket, evaluator.standing(caller).person().orElseThrow()));
    }

    /** Empty unless it is the caller's own, or one that they could have approved. */
    public Optional<Membership> find(Id id, Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        return roster.find(id)
                .filter(membership -> concerns(evaluator, caller, membership, Role.ADMIN, Role.AUDITOR))
                .map(membership -> membership.at(evaluator.now()));
    }

    /** The caller's pending and active memberships, and with {@code others} also those that the caller may revoke or audit. */
    public List<Membership> live(Caller caller, boolean others) {
        Evaluator evaluator = snapshots.evaluator();
        return roster.all().stream()
                .filter(membership -> others
                        ? concerns(evaluator, caller, membership, Role.ADMIN, Role.AUDITOR)
                        : membership.requester().name().equals(caller.name()))
                .filter(membership -> membership.at(evaluator.now()).state().isLive())
                .sorted(Comparator.comparing(Membership::asked))
                .toList();
    }

    /** The caller's present and coming shifts, and with {@code others} everyone's of the next day for an auditor or an admin. */
    public List<Grant> shifts(Caller caller, boolean others) {
        Evaluator evaluator = snapshots.evaluator();
        Standing standing = evaluator.standing(caller);
        Stream<String> people = others && (standing.has(Role.AUDITOR) || standing.has(Role.ADMIN))
                ? evaluator.snapshot().holders()
                : standing.person().map(Person::name).stream();
        return people.flatMap(person -> evaluator.snapshot().shifts().of(person).stream())
                .filter(shift -> evaluator.now().isBefore(shift.expires()))
                .filter(shift ->
                        !others || shift.starts().isBefore(evaluator.now().plus(Duration.ofDays(1))))
                .sorted(Comparator.comparing(Grant::starts).thenComparing(Grant::person))
                .toList();
    }

    /** Whether it is active and yet counts for nothing: its holder is locked out or no longer eligible, or its group has changed. */
    public boolean isSuspended(Membership membership) {
        Caller asked = membership.requester();
        // It is the person's, whatever has become of the key or token that asked. An issuer's word may be what makes
        // them eligible.
        Standing vouchedFor = snapshots
                .evaluator()
                .standing(new Caller(asked.name(), asked.key(), asked.address()).vouchedBy(asked.voucher()));
        return membership
                .grant()
                .filter(grant -> !vouchedFor.counts(grant) && !counts(grant, asked.address()))
                .isPresent();
    }

    public boolean isSuspended(Grant shift) {
        return !counts(shift, Network.NOWHERE);
    }

    private boolean counts(Grant grant, InetAddress from) {
        Evaluator evaluator = snapshots.evaluator();
        Person holder = evaluator.site().policy().people().get(grant.person());
        return holder != null
                && new Supposition(evaluator, holder, from).standing().counts(grant);
    }

    /** The person's grant of this group that ended last, if this process saw it end. */
    public Optional<Membership> lastEnded(String person, String group) {
        return Optional.ofNullable(lastEnded.get(List.of(person, group)));
    }

    /** Whether {@link #live} would show the caller this person's membership of this group. */
    public boolean mayList(Caller caller, boolean others, String person, String group) {
        return others
                ? concerns(
                        snapshots.evaluator(),
                        caller,
                        new Caller(person, "", caller.address()),
                        group,
                        Role.ADMIN,
                        Role.AUDITOR)
                : person.equals(caller.name());
    }

    /** Revokes each grant that was approved ahead of time by someone who was then locked out before its start. */
    public synchronized void revokeUnbacked() {
        Evaluator evaluator = snapshots.evaluator();
        for (Membership membership : roster.all()) {
            Instant starts = membership.starts();
            if (membership.at(evaluator.now()).state() == Membership.State.ACTIVE
                    && starts != null
                    && starts.equals(membership.notBefore())) {
                membership.approvers().stream()
                        .flatMap(approver -> evaluator.lockAt(starts, approver).stream())
                        .findFirst()
                        .ifPresent(lock -> end(
                                membership.ended(Membership.State.REVOKED),
                                new Event(Kind.GRANT_REVOKED)
                                        .with(Field.PERSON, lock.by())
                                        .with(Field.LOCK, lock.id())
                                        .with(Field.CAUSE, "an approver was locked out before its start")));
            }
        }
    }

    public boolean mayRevoke(Membership membership, Caller caller) {
        return membership.state() == Membership.State.ACTIVE
                && concerns(snapshots.evaluator(), caller, membership, Role.ADMIN);
    }

    /** Reads a membership afresh where another node may just have changed it. An active one is left, so that its end never waits. */
    public void seek(Id id) {
        if (roster.company().isPresent()
                && roster.known(id)
                        .filter(known -> known.state() == Membership.State.ACTIVE)
                        .isEmpty()) {
            roster.refresh(id);
        }
    }

    /** Ends a grant. It works while the database is away. */
    public Membership revoke(Id id, Caller caller) {
        // This may ask the database, which locks must not wait for, so it comes before the monitor.
        Membership found = roster.find(id)
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "There is no grant, request or breakglass " + id + ".",
                        "`grants --all` lists what you can revoke. A shift is changed in its calendar."));
        return revoke(found, caller);
    }

    private synchronized Membership revoke(Membership found, Caller caller) {
        Id id = found.id();
        Evaluator evaluator = snapshots.evaluator();
        Membership membership = roster.known(id).orElse(found).at(evaluator.now());
        if (!concerns(evaluator, caller, membership, Role.ADMIN)) {
            throw journal.refused(
                    membership.describe(caller.event(Kind.REQUEST_REFUSED)),
                    new Refusal(
                            Code.NOT_AN_APPROVER,
                            "Only its holder, an approver of its group or an admin can revoke " + id + ".",
                            ""));
        }
        if (membership.state() != Membership.State.ACTIVE) {
            throw new Refusal(Code.ALREADY_ENDED, id + " is not active: it is " + membership.state() + ".", "");
        }
        return end(membership.ended(Membership.State.REVOKED), caller.event(Kind.GRANT_REVOKED));
    }

    /** Journals the grants that have run out. They give nothing whether or not this has run. */
    public void expireOverdue() {
        Instant now = snapshots.now();
        for (Membership membership : roster.all()) {
            if (membership.at(now).state() == Membership.State.EXPIRED) {
                expire(membership.id());
            }
        }
    }

    private synchronized void expire(Id id) {
        roster.known(id)
                .filter(known -> known.state() == Membership.State.ACTIVE)
                .ifPresent(expired -> end(
                        expired.ended(Membership.State.EXPIRED),
                        new Event(Kind.GRANT_EXPIRED)
                                .with(Field.PERSON, expired.requester().name())));
    }

    /** Catches up with the database, and with the requests that were made or answered while this node did not hear. */
    public void sync() {
        roster.sync();
        Instant dayAgo = snapshots.now().minus(Duration.ofDays(1));
        opened.values().removeIf(deadline -> deadline.isBefore(dayAgo));
        roster.all().stream()
                .filter(membership -> membership.state() == Membership.State.PENDING)
                .forEach(this::follow);
        approvals.all().stream()
                .filter(request -> request.matter() instanceof MembershipRequest
                        && roster.known(request.id())
                                .filter(known -> known.state() == Membership.State.PENDING)
                                .isEmpty())
                .forEach(request -> roster.refresh(request.id()));
    }

    /** Brings a membership's request to where the membership is, opening it here if it is new. */
    private void follow(Membership heard) {
        Id id = heard.id();
        noteEnd(heard);
        if (heard.state() == Membership.State.PENDING && opened.putIfAbsent(id, heard.deadline()) == null) {
            approvals.restore(new Request(id, new MembershipRequest(heard, roster), heard.asked(), heard.ballot()));
        }
        approvals
                .find(id)
                .ifPresent(request -> approvals.follow(
                        request, () -> roster.known(id).orElse(heard).ballot()));
    }

    private Membership end(Membership ended, Event event) {
        journal.record(ended.describe(event).urgent());
        roster.end(ended);
        noteEnd(ended);
        return ended;
    }

    private void noteEnd(Membership membership) {
        if (!membership.state().isLive() && membership.starts() != null) {
            lastEnded.put(List.of(membership.requester().name(), membership.group()), membership);
        }
    }

    private static boolean concerns(Evaluator evaluator, Caller caller, Membership membership, Role... roles) {
        return concerns(evaluator, caller, membership.requester(), membership.group(), roles);
    }

    private static boolean concerns(Evaluator evaluator, Caller caller, Caller holder, String name, Role... roles) {
        Group group = evaluator.site().policy().groups().get(name);
        Standing standing = evaluator.standing(caller);
        return evaluator.sameHuman(caller, holder)
                || (group != null && standing.isIn(group.approvers()))
                || Arrays.stream(roles).anyMatch(standing::has);
    }
}
