package dev.glasskey.review;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.credential.Signer;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Projection;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Humans;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The review that each closed emergency leaves, for someone who took no part in it to sign. Drills leave none. */
public final class Reviews {
    private static final List<Kind> TOLD_BY = List.of(
            Kind.BREAKGLASS_OPENED,
            Kind.SESSION_STARTED,
            Kind.WEB_READ,
            Kind.WEB_STARTED,
            Kind.REQUEST_VOTED,
            Kind.REQUEST_APPROVED,
            Kind.SECRET_RELEASED,
            Kind.BREAKGLASS_CLOSED,
            Kind.REVIEW_SIGNED);

    /** Signing does not depend on it: that reads the whole journal. */
    private static final int RECENT_GRANTS = 200;

    private final Snapshots snapshots;
    private final Journal journal;
    private final DataDirectory data;
    private final Signer signer;
    private final Projection<State> projection;

    /** An inquiry reads the whole journal, so they take turns. */
    private final Object inquiring = new Object();

    /**
     * @param openers for each emergency, the names that its responder went by at the time
     * @param grants the latest approvals of memberships, for an emergency that is read from another journal after them
     */
    private record State(
            Map<String, Review> reviews, Set<String> alerted, Map<String, Set<String>> openers, List<String> grants) {
        void take(Entry entry, Humans humans) {
            String id = entry.text(Field.BREAKGLASS);
            if (entry.is(Kind.REVIEW_OVERDUE)) {
                alerted.add(id);
            }
            if (entry.has(Field.BREAKGLASS)
                    && !entry.has(Field.DRILL)
                    && TOLD_BY.stream().anyMatch(entry::is)) {
                Review review = Review.after(reviews.get(id), entry);
                reviews.put(id, review);
                boolean byOpener = entry.is(Kind.BREAKGLASS_OPENED)
                        || entry.is(Kind.SESSION_STARTED)
                        || entry.is(Kind.WEB_READ)
                        || entry.is(Kind.WEB_STARTED);
                if (byOpener) {
                    openers.computeIfAbsent(id, unused -> new TreeSet<>()).add(entry.text(Field.PERSON));
                }
                if (entry.is(Kind.BREAKGLASS_OPENED)) {
                    Set<String> opener = openerOf(review, humans);
                    grants.forEach(line -> Entry.parse(line.getBytes(UTF_8))
                            .ifPresent(grant ->
                                    reviews.computeIfPresent(id, (same, known) -> known.withGrant(grant, opener))));
                }
            } else if (entry.is(Kind.REQUEST_APPROVED) && entry.has(Field.GROUP)) {
                reviews.replaceAll((same, review) -> entry.time().isAfter(review.ended())
                        ? review
                        : review.withGrant(entry, openerOf(review, humans)));
                grants.add(entry.line());
                if (grants.size() > RECENT_GRANTS) {
                    grants.remove(0);
                }
            }
        }

        /** All the names, in lower case, and key fingerprints of the human who opened it. */
        Set<String> openerOf(Review review, Humans humans) {
            return Stream.concat(
                            Stream.of(review.responder()),
                            openers.getOrDefault(review.id().value(), Set.of()).stream())
                    .flatMap(name -> humans.named(name).stream())
                    .collect(Collectors.toSet());
        }
    }

    public Reviews(Snapshots snapshots, Journals journals, Signer signer) {
        this.data = journals.data();
        this.signer = signer;
        this.snapshots = snapshots;
        this.journal = journals.own();
        this.projection = new Projection<>(
                journals,
                "reviews-2",
                State.class,
                new State(new HashMap<>(), new HashSet<>(), new HashMap<>(), new ArrayList<>()),
                (all, entry) -> all.take(entry, snapshots.current().book().humans()));
    }

    /** The emergencies of the caller's team, or for an auditor everyone's, oldest first. */
    public List<Review> all(Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        boolean auditor = evaluator.standing(caller).has(Role.AUDITOR);
        return where(auditor ? review -> true : ofTeam(evaluator, caller));
    }

    private Predicate<Review> ofTeam(Evaluator evaluator, Caller caller) {
        if (evaluator.standing(caller).has(Role.RESPONDER)) {
            return review -> true;
        }
        Set<String> team = evaluator.teamOf(caller);
        Humans humans = evaluator.snapshot().book().humans();
        Set<Id> ids = projection.read(all -> all.reviews().values().stream()
                .filter(review -> !Collections.disjoint(team, all.openerOf(review, humans)))
                .map(Review::id)
                .collect(Collectors.toSet()));
        return review -> ids.contains(review.id());
    }

    private Set<String> openerOf(Review review) {
        return projection.read(
                all -> all.openerOf(review, snapshots.current().book().humans()));
    }

    public void follow() {
        projection.follow();
    }

    List<Review> owed() {
        Instant now = snapshots.now();
        return where(review -> review.isOwed(now));
    }

    private List<Review> where(Predicate<Review> wanted) {
        return projection.read(all -> List.copyOf(all.reviews().values())).stream()
                .filter(wanted)
                .sorted(Comparator.comparing(Review::opened))
                .toList();
    }

    public Instant due(Review review) {
        Duration deadline = snapshots.site().fleet().scrutiny().deadline();
        return review.ended().isAfter(Instant.MAX.minus(deadline))
                ? Instant.MAX
                : review.ended().plus(deadline);
    }

    /** Whether it is owed, and the caller could sign it. */
    public boolean awaits(Review review, Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        return review.isOwed(evaluator.now())
                && ofTeam(evaluator, caller).test(review)
                && !tookPart(evaluator, review, caller);
    }

    private boolean tookPart(Evaluator evaluator, Review review, Caller caller) {
        return !Collections.disjoint(openerOf(review), evaluator.identityOf(caller))
                || Stream.concat(
                                review.parties().entrySet().stream()
                                        .map(party -> new Caller(party.getValue(), party.getKey(), caller.address())),
                                review.approvers().stream().map(name -> new Caller(name, "", caller.address())))
                        .anyMatch(party -> evaluator.sameHuman(party, caller));
    }

    /** Journals each review that has passed its deadline, once, which raises the alert. */
    public synchronized void alertOverdue() {
        Set<String> alerted = projection.read(all -> Set.copyOf(all.alerted()));
        for (Review review : owed()) {
            if (due(review).isBefore(snapshots.now())
                    && !alerted.contains(review.id().value())) {
                journal.record(new Event(Kind.REVIEW_OVERDUE)
                        .with(Field.BREAKGLASS, review.id())
                        .with(Field.RESPONDER, review.responder())
                        .with(Field.DUE, due(review))
                        .urgent());
            }
        }
    }

    /** Refuses unless the caller may read it. */
    public Review readable(Id id, Caller caller) {
        return all(caller).stream()
                .filter(each -> each.id().equals(id))
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "There is no breakglass " + id + " that you may review.",
                        "`reviews --all` lists the ones that you may."));
    }

    public Inquiry inquire(Id id, Caller caller) {
        Review review = readable(id, caller);
        Set<String> opener = openerOf(review);
        synchronized (inquiring) {
            try {
                return Inquiry.into(review, opener, data);
            } catch (IOException e) {
                throw Refusal.of(e);
            }
        }
    }

    /** The bundle has recordings in it, so it is on the record before any of it is written. */
    public Bundle export(Id id, Caller caller) {
        Inquiry inquiry = inquire(id, caller);
        journal.record(caller.event(Kind.REVIEW_EXPORTED)
                .with(Field.BREAKGLASS, id)
                .with(Field.SESSIONS, Inquiry.digests(inquiry.records()).keySet()));
        try {
            return new Bundle(inquiry, data, signer, caller.name(), snapshots.now());
        } catch (IOException e) {
            throw Refusal.of(e);
        }
    }

    public synchronized Review sign(Id id, Caller caller, Conclusion outcome, String note) {
        Evaluator evaluator = snapshots.evaluator();
        Review review = find(id).filter(ofTeam(evaluator, caller))
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "Your team owes no review " + id + ".",
                        "A responder can sign one, and so can a teammate of whoever opened it. `reviews` lists them."));
        if (evaluator.now().isBefore(review.ended())) {
            throw new Refusal(Code.STILL_OPEN, "Breakglass " + id + " is still open.", "Review it once it is closed.");
        }
        if (!review.isOwed(evaluator.now())) {
            throw new Refusal(Code.ALREADY_ENDED, review.reviewer() + " has already signed this review.", "");
        }
        if (tookPart(evaluator, review, caller)
                || tookPart(evaluator, inquire(id, caller).review(), caller)) {
            throw new Refusal(
                    Code.OWN_REQUEST,
                    "You took part in breakglass " + id + ", so you cannot review it.",
                    "Ask someone who neither opened it nor approved anything in it.");
        }
        journal.record(caller.event(Kind.REVIEW_SIGNED)
                .with(Field.BREAKGLASS, id)
                .with(Field.RESPONDER, review.responder())
                .with(Field.APPROVALS, review.approvals())
                .with(Field.OUTCOME, outcome.toString())
                .with(Field.NOTE, Reasons.reason(note)));
        return find(id).orElseThrow();
    }

    private Optional<Review> find(Id id) {
        return projection.read(all -> Optional.ofNullable(all.reviews().get(id.value())));
    }
}
