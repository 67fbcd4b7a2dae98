package dev.glasskey.lock;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Electorate;
import dev.glasskey.approval.Matter;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.Terms;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Lock;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Asks for locks and for their lifting. One admin or responder can lock; to lock out a responder, or to unlock, takes two. */
public final class Locksmith {
    /** Responders are among them because they still exist when the policy is broken. */
    public static final Set<Role> KEEPERS = Set.of(Role.ADMIN, Role.RESPONDER);

    private static final Duration WAITING_TIME = Duration.ofHours(1);

    private final Snapshots snapshots;
    private final Approvals approvals;
    private final Lockbox box;
    private final Subjects subjects;

    public Locksmith(Snapshots snapshots, Journals journals, Approvals approvals, Breakglass breakglass, Lockbox box) {
        this.snapshots = snapshots;
        this.approvals = approvals;
        this.box = box;
        this.subjects = new Subjects(journals, breakglass);
    }

    /** The lock takes the request's id. With no length it lasts until it is lifted. */
    public Request lock(Caller caller, Lock.Subject subject, String name, String reason, @Nullable Duration length) {
        String why = Reasons.reason(reason);
        Evaluator world = snapshots.evaluator();
        requireKeeper(caller, world);
        Subjects.Found found = subjects.find(subject, name, world, caller);
        if (found.ends() != null && !world.now().isBefore(found.ends())) {
            throw new Refusal(
                    Code.ALREADY_ENDED, "The " + found.subject() + " " + found.name() + " has already expired.", "");
        }
        var locking = new Locking(
                Id.random(), caller, found, why, length, found.owner() != null && isContested(caller, world));
        return approvals.open(locking.id, caller, locking, WAITING_TIME);
    }

    public Request unlock(Caller caller, Id id, String reason) {
        requireKeeper(caller, snapshots.evaluator());
        var unlocking = new Unlocking(caller, inForce(id, snapshots.evaluator()), Reasons.reason(reason));
        return approvals.open(Id.random(), caller, unlocking, WAITING_TIME);
    }

    private static void requireKeeper(Caller caller, Evaluator world) {
        if (KEEPERS.stream().noneMatch(world.standing(caller)::has)) {
            throw new Refusal(Code.NO_ACCESS, caller.name() + " is not an admin or a responder.", "");
        }
    }

    private static Lock inForce(Id id, Evaluator world) {
        return world.snapshot().locks().at(world.now()).stream()
                .filter(lock -> lock.id().equals(id))
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND, "No lock " + id + " is in force.", "`locks` lists those that are."));
    }

    /** Whether a request waits that this keeper could stall by locking those who can approve it. */
    private boolean isContested(Caller keeper, Evaluator world) {
        return approvals.all().stream()
                .filter(request -> world.now().isBefore(request.ballot().deadline()))
                .anyMatch(request -> opponentOf(request.matter(), world)
                        .filter(name -> isNamed(keeper, name, world))
                        .isPresent());
    }

    private static Optional<String> opponentOf(Matter matter, Evaluator world) {
        try {
            return matter instanceof Unlocking unlocking
                    ? Optional.of(unlocking.lock.by())
                    : Optional.of(matter)
                            .filter(other -> other.card().kind().equals("lock"))
                            .map(other -> other.terms(world).electorate().except());
        } catch (Refusal noLongerWanted) {
            return Optional.empty();
        }
    }

    private static boolean isNamed(Caller caller, @Nullable String name, Evaluator world) {
        return name != null && world.sameHuman(caller, new Caller(name, "", caller.address()));
    }

    /**
     * The one whom it is about has no vote, or they could deny their own locking out. Nor can its opponent void it: their
     * locks on the requester do not count here, and the requester's role, which they might revoke, counts as it was at the asking.
     */
    private static Terms byKeepers(
            int quorum, Caller requester, @Nullable String owner, @Nullable String opponent, Evaluator world) {
        Optional<Refusal> bar = world.withLocksOnly(
                        lock -> !isNamed(new Caller(lock.by(), "", requester.address()), opponent, world))
                .barOn(requester);
        if (bar.isPresent()) {
            throw new Refusal(Code.ACCESS_ENDED, requester.name() + " is no longer an admin or a responder.", "");
        }
        return Terms.of(
                quorum,
                new Electorate(Set.of(), KEEPERS, false, owner),
                "another admin or responder" + (owner == null ? "" : " than " + owner),
                world);
    }

    private final class Locking implements Matter {
        private final Id id;
        private final Caller requester;
        private final Subjects.Found found;
        private final String reason;
        private final @Nullable Duration length;

        private final boolean contested;

        Locking(
                Id id,
                Caller requester,
                Subjects.Found found,
                String reason,
                @Nullable Duration length,
                boolean contested) {
            this.contested = contested;
            this.id = id;
            this.requester = requester;
            this.found = found;
            this.reason = reason;
            this.length = length;
        }

        @Override
        public Card card() {
            boolean plain = found.owner() == null || found.subject() == Lock.Subject.PERSON;
            return Card.lock(
                    "lock",
                    found.subject() + " " + found.name(),
                    plain ? null : "It is " + found.owner() + "'s.",
                    reason,
                    length);
        }

        @Override
        public Terms terms(Evaluator world) {
            return byKeepers(
                    contested || Subjects.holdsBackAResponder(found.subject(), found.name(), world) ? 1 : 0,
                    requester,
                    found.owner(),
                    found.owner(),
                    world);
        }

        @Override
        public boolean isUrgent() {
            return true;
        }

        @Override
        public void apply(Ballot next, Instant now) {
            if (next.state() == Ballot.State.APPROVED) {
                box.place(
                        new Lock(
                                id,
                                found.subject(),
                                found.name(),
                                found.marks(),
                                found.owner(),
                                reason,
                                requester.name(),
                                now,
                                length == null ? null : now.plus(length)),
                        requester.event(Kind.LOCK_PLACED).with("request", id).with("approvers", next.approverNames()));
            }
        }
    }

    private final class Unlocking implements Matter {
        private final Caller requester;
        private final Lock lock;
        private final String reason;

        Unlocking(Caller requester, Lock lock, String reason) {
            this.requester = requester;
            this.lock = lock;
            this.reason = reason;
        }

        @Override
        public Card card() {
            return Card.lock(
                    "unlock",
                    lock.subject() + " " + lock.name(),
                    "Locked by " + lock.by() + " (" + lock.id() + "): " + lock.reason(),
                    reason,
                    null);
        }

        @Override
        public Terms terms(Evaluator world) {
            inForce(lock.id(), world);
            return byKeepers(1, requester, lock.owner(), lock.by(), world);
        }

        @Override
        public void checkDenial(Caller voter, Evaluator world) {
            if (world.sameHuman(voter, new Caller(lock.by(), "", voter.address()))) {
                throw new Refusal(
                        Code.OWN_REQUEST, "You placed this lock, so you cannot stop two others from lifting it.", "");
            }
        }

        /** A locked target may be the one that an emergency needs. */
        @Override
        public boolean isUrgent() {
            return true;
        }

        @Override
        public void apply(Ballot next, Instant now) {
            if (next.state() == Ballot.State.APPROVED) {
                box.lift(
                        lock.id(),
                        requester
                                .event(Kind.LOCK_LIFTED)
                                .with("reason", reason)
                                .with("approvers", next.approverNames()));
            }
        }
    }
}
