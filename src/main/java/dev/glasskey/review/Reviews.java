package dev.glasskey.review;

import dev.glasskey.credential.Signer;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Projection;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The review that each closed emergency leaves, for someone who took no part in it to sign. Drills leave none. */
public final class Reviews {
    private static final List<Kind> TOLD_BY = List.of(
            Kind.BREAKGLASS_OPENED,
            Kind.SESSION_STARTED,
            Kind.WEB_READ,
            Kind.WEB_STARTED,
            Kind.REQUEST_APPROVED,
            Kind.SECRET_RELEASED,
            Kind.BREAKGLASS_CLOSED,
            Kind.REVIEW_SIGNED);

    private final Snapshots snapshots;
    private final Journal journal;
    private final DataDirectory data;
    private final Signer signer;
    private final Projection<All> projection;

    /** An inquiry reads the whole journal, so they take turns. */
    private final Object inquiring = new Object();

    private record All(Map<String, Review> reviews, Set<String> alerted) {
        All {
            alerted = Objects.requireNonNullElseGet(alerted, HashSet::new);
        }

        void take(Entry entry) {
            if (entry.is(Kind.REVIEW_OVERDUE)) {
                alerted.add(entry.text("breakglass"));
            }
            if (entry.json().has("breakglass")
                    && !entry.json().has("drill")
                    && TOLD_BY.stream().anyMatch(entry::is)) {
                reviews.compute(entry.text("breakglass"), (id, before) -> Review.after(before, entry));
            } else if (entry.is(Kind.REQUEST_APPROVED)) {
                reviews.replaceAll((id, review) -> review.withGrant(entry));
            }
        }
    }

    public Reviews(Snapshots snapshots, Journals journals, Signer signer) {
        this.data = journals.data();
        this.signer = signer;
        this.snapshots = snapshots;
        this.journal = journals.own();
        this.projection =
                new Projection<>(journals, "reviews", All.class, new All(new HashMap<>(), new HashSet<>()), All::take);
    }

    /** The emergencies of the caller's team, or for an auditor everyone's, oldest first. */
    public List<Review> all(Caller caller) {
        Evaluator world = snapshots.evaluator();
        boolean auditor = world.standing(caller).has(Role.AUDITOR);
        return where(review -> auditor || world.isOnTeamOf(caller, review.responder()));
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
        Evaluator world = snapshots.evaluator();
        return review.isOwed(world.now())
                && world.isOnTeamOf(caller, review.responder())
                && !tookPart(world, review, caller);
    }

    private static boolean tookPart(Evaluator world, Review review, Caller caller) {
        return Stream.concat(
                        review.parties().entrySet().stream()
                                .map(party -> new Caller(party.getValue(), party.getKey(), caller.address())),
                        review.approvers().stream().map(name -> new Caller(name, "", caller.address())))
                .anyMatch(party -> world.sameHuman(party, caller));
    }

    /** Journals each review that has passed its deadline, once, which raises the alert. */
    public synchronized void alertOverdue() {
        Set<String> alerted = projection.read(all -> Set.copyOf(all.alerted()));
        for (Review review : owed()) {
            if (due(review).isBefore(snapshots.now())
                    && !alerted.contains(review.id().value())) {
                journal.record(new Event(Kind.REVIEW_OVERDUE)
                        .with("breakglass", review.id())
                        .with("responder", review.responder())
                        .with("due", due(review))
                        .urgent());
            }
        }
    }

    public Inquiry inquire(Id id, Caller caller) {
        Review review = all(caller).stream()
                .filter(each -> each.id().equals(id))
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "There is no breakglass " + id + " that you may review.",
                        "`reviews --all` lists the ones that you may."));
        synchronized (inquiring) {
            try {
                return Inquiry.into(review, data);
            } catch (IOException e) {
                throw Refusal.of(e);
            }
        }
    }

    /** The bundle has recordings in it, so it is on the record before any of it is written. */
    public Bundle export(Id id, Caller caller) {
        Inquiry inquiry = inquire(id, caller);
        journal.record(caller.event(Kind.REVIEW_EXPORTED)
                .with("breakglass", id)
                .with("sessions", Inquiry.digests(inquiry.records()).keySet()));
        try {
            return new Bundle(inquiry, data, signer, caller.name(), snapshots.now());
        } catch (IOException e) {
            throw Refusal.of(e);
        }
    }

    public synchronized Review sign(Id id, Caller caller, Conclusion outcome, String note) {
        Evaluator world = snapshots.evaluator();
        Review review = find(id).filter(found -> world.isOnTeamOf(caller, found.responder()))
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "Your team owes no review " + id + ".",
                        "A responder can sign one, and so can a teammate of whoever opened it. `reviews` lists them."));
        if (world.now().isBefore(review.ended())) {
            throw new Refusal(Code.STILL_OPEN, "Breakglass " + id + " is still open.", "Review it once it is closed.");
        }
        if (!review.isOwed(world.now())) {
            throw new Refusal(Code.ALREADY_ENDED, review.reviewer() + " has already signed this review.", "");
        }
        if (tookPart(world, review, caller)
                || tookPart(world, inquire(id, caller).review(), caller)) {
            throw new Refusal(
                    Code.OWN_REQUEST,
                    "You took part in breakglass " + id + ", so you cannot review it.",
                    "Ask someone who neither opened it nor approved anything in it.");
        }
        journal.record(caller.event(Kind.REVIEW_SIGNED)
                .with("breakglass", id)
                .with("responder", review.responder())
                .with("approvals", review.approvals())
                .with("outcome", outcome)
                .with("note", Reasons.reason(note)));
        return find(id).orElseThrow();
    }

    private Optional<Review> find(Id id) {
        return projection.read(all -> Optional.ofNullable(all.reviews().get(id.value())));
    }
}
