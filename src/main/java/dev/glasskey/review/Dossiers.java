package dev.glasskey.review;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.Terms;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DiskTimeout;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.search.Events;
import dev.glasskey.search.Gist;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Looks up a request's details for its requester, for those who can vote or have voted on it, and for auditors.  */
public final class Dossiers {
    /** How long a page that an approver needs waits for what the journal would add to it. */
    public static final Duration READING_TIME = Duration.ofSeconds(5);

    private static final int EARLIER = 8;
    private static final List<Kind> VOTES = List.of(Kind.REQUEST_VOTED, Kind.REQUEST_APPROVED, Kind.REQUEST_DENIED);

    private final Snapshots snapshots;
    private final Approvals approvals;
    private final Events events;
    private final DiskTimeout reading = new DiskTimeout(Disk.REAL, READING_TIME);

    public Dossiers(Snapshots snapshots, Approvals approvals, Events events) {
        this.snapshots = snapshots;
        this.approvals = approvals;
        this.events = events;
    }

    public Dossier of(Id id, Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        return sought(id) // Of a denial on another node, only the journal has the who and the why.
                .filter(request -> request.ballot().state() != Ballot.State.DENIED
                        || request.ballot().endedBy() != null
                        || events.stepsOf(id).stream().noneMatch(step -> step.is(Kind.REQUEST_DENIED)))
                .map(request -> recalled(request, caller, evaluator))
                .or(() -> fromJournal(id, caller, evaluator))
                .filter(found -> found.mine()
                        || found.mayVote()
                        || found.mayEscalate()
                        || evaluator.standing(caller).has(Role.AUDITOR))
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "There is no request " + id + " that you may see.",
                        "`pending` lists what awaits you."));
    }

    private Optional<Request> sought(Id id) {
        try {
            return approvals.seek(id);
        } catch (Refusal silentNode) {
            return Optional.empty();
        }
    }

    private Dossier recalled(Request request, Caller caller, Evaluator evaluator) {
        Ballot ballot = request.ballot();
        Card card = request.matter().card();
        Terms terms;
        try {
            terms = ballot.isPending() ? request.matter().terms(evaluator) : null;
        } catch (Refusal noLongerWanted) {
            terms = null;
        }
        boolean mine = evaluator.sameHuman(caller, ballot.requester());
        Caller ender = ballot.state() == Ballot.State.APPROVED ? null : ballot.endedBy();
        boolean voted = Stream.concat(ballot.approvers().stream(), Stream.ofNullable(ender))
                .anyMatch(approver -> evaluator.sameHuman(approver, caller));
        return new Dossier(
                request.id(),
                terms != null && request.awaitsDevice(terms)
                        ? "unconfirmed"
                        : ballot.state().toString(),
                ballot.requester().name(),
                ballot.requester().where(),
                request.asked(),
                ballot.isPending() ? ballot.deadline() : null,
                ballot.approverNames(),
                terms == null || terms.quorum() == 0 ? null : terms.approvers(),
                request.device(),
                ender == null ? null : ender.name(),
                ballot.note(),
                card,
                earlier(ballot.requester().name(), card, request.asked()),
                mine,
                approvals.awaiting(caller).contains(request),
                !mine && (voted || (terms != null && terms.mayApprove().test(caller))));
    }

    private Optional<Dossier> fromJournal(Id id, Caller caller, Evaluator evaluator) {
        List<Entry> steps = events.stepsOf(id);
        if (steps.isEmpty()) {
            return Optional.empty();
        }
        Entry first = steps.get(0);
        Entry last = steps.get(steps.size() - 1);
        Predicate<Entry> byCaller = step -> evaluator.sameHuman(
                new Caller(step.text(Field.PERSON), step.text(Field.KEY), caller.address()), caller);
        boolean mine = byCaller.test(first);
        boolean stopped = last.is(Kind.REQUEST_DENIED) || last.is(Kind.REQUEST_WITHDRAWN);
        Card card = Card.of(first);
        return Optional.of(new Dossier(
                id,
                // What was waiting when its node stopped has no end on the record.
                stopped || last.is(Kind.REQUEST_APPROVED)
                        ? last.text(Field.KIND).replace("request.", "")
                        : "lapsed",
                first.text(Field.REQUESTER),
                first.text(Field.ADDRESS),
                first.time(),
                null,
                last.texts(Field.APPROVERS).toList(),
                null,
                steps.stream()
                        .filter(step -> step.is(Kind.REQUEST_CONFIRMED))
                        .map(step -> step.text(Field.DEVICE))
                        .findFirst()
                        .orElse(null),
                stopped ? last.text(Field.PERSON) : null,
                last.optional(Field.NOTE),
                card,
                earlier(first.text(Field.REQUESTER), card, first.time()),
                mine,
                false,
                !mine
                        && steps.stream()
                                .filter(step -> VOTES.stream().anyMatch(step::is))
                                .anyMatch(byCaller)));
    }

    /** A vote must not depend on the index. */
    private @Nullable List<Dossier.Earlier> earlier(String requester, Card card, Instant asked) {
        String target = card.target();
        return target == null
                ? List.of()
                : reading.tryRead(() -> events.commandsBefore(requester, target, asked, EARLIER).stream()
                                .map(entry -> new Dossier.Earlier(
                                        entry.time(),
                                        Gist.subject(entry),
                                        Gist.input(entry),
                                        entry.texts(Field.APPROVERS).toList(),
                                        entry.is(Kind.REQUEST_DENIED)))
                                .sorted(Comparator.comparing(Dossier.Earlier::time))
                                .toList())
                        .orElse(null);
    }
}
