package dev.glasskey.lock;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Electorate;
import dev.glasskey.approval.Matter;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.RequestKind;
import dev.glasskey.approval.Terms;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.journal.Field;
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

/** Handles requests to lock and to unlock. One admin or responder can lock; to lock out a responder, or to unlock, takes two. */
public final class Locksmith {
    /** Responders are among them because they still exist when the policy is broken. */
    public static final Set<Role> KEEPERS = Set.of(Role.ADMIN, Role.RESPONDER);

    private static final Duration WAITING_TIME = Duration.ofHours(1);

    private final Snapshots snapshots;
    private final Approvals approvals;
    private final Lockbox box;
    private final LockSubjectResolver subjects;

    public Locksmith(Snapshots snapshots, Journals journals, Approvals approvals, Breakglass breakglass, Lockbox box) {
        this.snapshots = snapshots;
        this.approvals = approvals;
        this.box = box;
        this.subjects = new LockSubjectResolver(journals, breakglass);
    }

    /** The lock takes the request's id. With no length it lasts until it is lifted. */
    public Request lock(Caller caller, Lock.Subject subject, String name, String reason, @Nullable Duration length) {
        String why = Reasons.reason(reason);
        Evaluator evaluator = snapshots.evaluator();
        requireKeeper(caller, evaluator);
        LockSubjectResolver.Resolved found = subjects.find(subject, name, evaluator, caller);
        if (found.ends() != null && !evaluator.now().isBefore(found.ends())) {
            throw new Refusal(
                    Code.ALREADY_ENDED, "The " + found.subject() + " " + found.name() + " has already expired.", "");
        }
        var locking = new LockRequest(
                Id.random(),
                caller,
                found,
                why,
                length,
                found.owner() != null && isContested(caller, found.owner(), evaluator));
        return approvals.open(locking.id, caller, locking, WAITING_TIME);
    }

    public Request unlock(Caller caller, Id id, String reason) {
        requireKeeper(caller, snapshots.evaluator());
        var unlocking = new UnlockRequest(caller, inForce(id, snapshots.evaluator()), Reasons.reason(reason));
        return approvals.open(Id.random(), caller, unlocking, WAITING_TIME);
    }

    private static void requireKeeper(Caller caller, Evaluator evaluator) {
        if (KEEPERS.stream().noneMatch(evaluator.standing(caller)::has)) {
            throw new Refusal(Code.NO_ACCESS, caller.name() + " is not an admin or a responder.", "");
        }
    }

    private static Lock inForce(Id id, Evaluator evaluator) {
        return evaluator.snapshot().locks().at(evaluator.now()).stream()
                .filter(lock -> lock.id().equals(id))
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND, "No lock " + id + " is in force.", "`locks` lists those that are."));
    }

    /**
     * Whether a request waits that this keeper could stall by locking the owner, who could approve it. Its requester cannot,
     * and so gains no protection by asking.
     */
    private boolean isContested(Caller keeper, String owner, Evaluator evaluator) {
        return KEEPERS.stream().anyMatch(role -> evaluator.hasAnywhere(owner, role))
                && approvals.all().stream()
                        .filter(request -> !isNamed(request.ballot().requester(), owner, evaluator))
                        .filter(request ->
                                evaluator.now().isBefore(request.ballot().deadline()))
                        .anyMatch(request -> opponentOf(request.matter(), evaluator)
                                .filter(name -> isNamed(keeper, name, evaluator))
                                .isPresent());
    }

    private static Optional<String> opponentOf(Matter matter, Evaluator evaluator) {
        try {
            return matter instanceof UnlockRequest unlocking
                    ? Optional.of(unlocking.lock.by())
                    : Optional.of(matter)
                            .filter(other -> other.card().requestKind() == RequestKind.LOCK)
                            .map(other -> other.terms(evaluator).electorate().except());
        } catch (Refusal noLongerWanted) {
            return Optional.empty();
        }
    }

    private static boolean isNamed(Caller caller, @Nullable String name, Evaluator evaluator) {
        return name != null && evaluator.sameHuman(caller, new Caller(name, "", caller.address()));
    }

    /**
     * The one whom it is about has no vote, or they could deny their own locking out. Nor can its opponent void it: their
     * locks on the requester do not count here, and the requester's role, which they might revoke, counts as it was at the asking.
     */
    private static Terms byKeepers(
            int quorum, Caller requester, @Nullable String owner, @Nullable String opponent, Evaluator evaluator) {
        Optional<Refusal> bar = evaluator
                .withLocksOnly(lock -> !isNamed(new Caller(lock.by(), "", requester.address()), opponent, evaluator))
                .barOn(requester);
        if (bar.isPresent()) {
            throw new Refusal(Code.ACCESS_ENDED, requester.name() + " is no longer an admin or a responder.", "");
        }
        return Terms.of(
                quorum,
                new Electorate(Set.of(), KEEPERS, false, owner),
                "another admin or responder" + (owner == null ? "" : " than " + owner),
                evaluator);
    }

    private final class LockRequest implements Matter {
        private final Id id;
        private final Caller requester;
        private final LockSubjectResolver.Resolved found;
        private final String reason;
        private final @Nullable Duration length;

        private final boolean contested;

        LockRequest(
                Id id,
                Caller requester,
                LockSubjectResolver.Resolved found,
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
            return Card.of(
                    RequestKind.LOCK,
                    found.subject() + " " + found.name(),
                    plain ? null : "It is " + found.owner() + "'s.",
                    reason,
                    length);
        }

        @Override
        public Terms terms(Evaluator evaluator) {
            return byKeepers(
                    contested || LockSubjectResolver.holdsBackAResponder(found.subject(), found.name(), evaluator)
                            ? 1
                            : 0,
                    requester,
                    found.owner(),
                    found.owner(),
                    evaluator);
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
                        requester
                                .event(Kind.LOCK_PLACED)
                                .with(Field.REQUEST, id)
                                .with(Field.APPROVERS, next.approverNames()));
            }
        }
    }

    private final class UnlockRequest implements Matter {
        private final Caller requester;
        private final Lock lock;
        private final String reason;

        UnlockRequest(Caller requester, Lock lock, String reason) {
            this.requester = requester;
            this.lock = lock;
            this.reason = reason;
        }

        @Override
        public Card card() {
            return Card.of(
                    RequestKind.UNLOCK,
                    lock.subject() + " " + lock.name(),
                    "Locked by " + lock.by() + " (" + lock.id() + "): " + lock.reason(),
                    reason,
                    null);
        }

        @Override
        public Terms terms(Evaluator evaluator) {
            inForce(lock.id(), evaluator);
            return byKeepers(1, requester, lock.owner(), lock.by(), evaluator);
        }

        @Override
        public void checkDenial(Caller voter, Evaluator evaluator) {
            if (evaluator.sameHuman(voter, new Caller(lock.by(), "", voter.address()))) {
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
                                .with(Field.REASON, reason)
                                .with(Field.APPROVERS, next.approverNames()));
            }
        }
    }
}
