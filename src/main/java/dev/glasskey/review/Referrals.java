package dev.glasskey.review;

import dev.glasskey.approval.Card;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Projection;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.search.Gist;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The requests that go to the auditors: escalated by an approver, drawn by lot, or granted on a ticket that could not be
 * checked. Their requesters are told nothing.
 */
public final class Referrals {
    private final Snapshots snapshots;
    private final Journal journal;
    private final Dossiers dossiers;
    private final Projection<State> projection;

    /** {@code time} is when it was last referred. */
    public record Referral(
            Id id,
            String requester,
            SortedSet<String> approvers,
            String subject,
            @Nullable String target,
            Instant time,
            boolean sampled,
            List<Concern> concerns) {}

    public record Concern(String person, String note) {}

    private record State(Map<String, Referral> referred, Map<String, Instant> audited) {
        void take(Entry entry) {
            String id = entry.text(Field.REQUEST);
            boolean escalated = entry.is(Kind.APPROVAL_ESCALATED);
            boolean sampled = entry.is(Kind.REQUEST_APPROVED) && entry.has(Field.SAMPLED);
            boolean flagged = entry.is(Kind.REQUEST_APPROVED) && entry.has(Field.UNCHECKED);
            if (entry.is(Kind.APPROVAL_AUDITED)) {
                audited.put(id, entry.time());
            } else if (escalated
                    || sampled
                    || flagged
                    || ((entry.is(Kind.REQUEST_APPROVED) || entry.is(Kind.REQUEST_VOTED))
                            && referred.containsKey(id))) {
                Referral old = referred.get(id);
                var approvers = new TreeSet<String>(old == null ? Set.of() : old.approvers());
                var concerns = new ArrayList<Concern>(old == null ? List.of() : old.concerns());
                entry.texts(Field.APPROVERS).forEach(approvers::add);
                if (escalated) {
                    concerns.add(new Concern(entry.text(Field.PERSON), entry.text(Field.NOTE)));
                } else if (flagged) {
                    concerns.add(new Concern(
                            "(the node)",
                            "The ticket " + entry.text(Field.TICKET) + " is yet to be checked. "
                                    + entry.text(Field.UNCHECKED)));
                }
                referred.put(
                        id,
                        new Referral(
                                Id.parse(id),
                                entry.text(Field.REQUESTER),
                                approvers,
                                Gist.subject(entry),
                                entry.optional(Field.TARGET),
                                old != null && old.time().isAfter(entry.time()) ? old.time() : entry.time(),
                                sampled || (old != null && old.sampled()),
                                concerns));
            }
        }

        List<Referral> open() {
            return referred.values().stream()
                    .filter(each ->
                            each.time().isAfter(audited.getOrDefault(each.id().value(), Instant.MIN)))
                    .toList();
        }
    }

    public Referrals(Snapshots snapshots, Journals journals, Dossiers dossiers) {
        this.snapshots = snapshots;
        this.journal = journals.own();
        this.dossiers = dossiers;
        this.projection = new Projection<>(
                journals, "referrals", State.class, new State(new HashMap<>(), new HashMap<>()), State::take);
    }

    public void follow() {
        projection.follow();
    }

    /** It is no vote, and changes nothing that the requester can see. So it names no session or breakglass, whose readers would find it. */
    public synchronized Dossier escalate(Id id, Caller caller, String note) {
        String concern = Reasons.reason(note);
        Dossier dossier = dossiers.of(id, caller);
        if (!dossier.mayEscalate()) {
            throw new Refusal(
                    Code.NOT_AN_APPROVER, "Only someone who can vote or has voted on " + id + " can escalate it.", "");
        }
        if (projection.read(State::open).stream()
                .anyMatch(open -> open.id().equals(id)
                        && open.concerns().stream()
                                .anyMatch(each -> each.person().equals(caller.name())))) {
            throw new Refusal(
                    Code.ALREADY_VOTED, "You have already escalated " + id + ", and the auditors have it.", "");
        }
        Card card = dossier.card();
        journal.record(caller.event(Kind.APPROVAL_ESCALATED)
                .with(Field.REQUEST, id)
                .with(Field.REQUESTER, dossier.requester())
                .with(Field.APPROVERS, dossier.approvers())
                .with(Field.TARGET, card.target())
                .with(Field.GROUP, card.group())
                .with(Field.COMMAND, card.command())
                .with(Field.OPERATION, card.operation())
                .with(Field.PATH, card.path())
                .with(Field.NOTE, concern)
                .urgent());
        return dossier;
    }

    /** For an auditor: those in which they had no part, the escalated ones first. */
    public List<Referral> open(Caller auditor) {
        Evaluator evaluator = snapshots.evaluator();
        Set<String> self = evaluator.snapshot().book().humans().named(auditor.name());
        return projection.read(State::open).stream()
                .filter(each -> Stream.of(
                                List.of(each.requester()),
                                each.approvers(),
                                each.concerns().stream().map(Concern::person).toList())
                        .flatMap(Collection::stream)
                        .noneMatch(name -> self.contains(name.toLowerCase(Locale.ROOT))))
                .sorted(Comparator.<Referral, Boolean>comparing(
                                each -> each.concerns().isEmpty())
                        .thenComparing(Referral::time))
                .toList();
    }

    public synchronized Referral settle(Id id, Caller auditor, Conclusion verdict, String note) {
        Referral referral = open(auditor).stream()
                .filter(each -> each.id().equals(id))
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "No referral " + id + " awaits you.",
                        "`referrals` lists those in which you had no part."));
        journal.record(auditor.event(Kind.APPROVAL_AUDITED)
                .with(Field.REQUEST, id)
                .with(Field.REQUESTER, referral.requester())
                .with(Field.OUTCOME, verdict.toString())
                .with(Field.NOTE, Reasons.reason(note)));
        return referral;
    }
}
