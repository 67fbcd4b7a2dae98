package dev.glasskey.approval;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** One request, from its opening to its outcome. */
public final class Request {
    private final Id id;
    private final Matter matter;
    private final Instant asked;
    private final CompletableFuture<Ballot> outcome = new CompletableFuture<>();
    private final AtomicBoolean redeemed = new AtomicBoolean();
    private volatile Ballot ballot;
    private volatile @Nullable String device;

    public Request(Id id, Matter matter, Instant asked, Ballot ballot) {
        this.id = id;
        this.matter = matter;
        this.asked = asked;
        this.ballot = ballot;
    }

    public Id id() {
        return id;
    }

    public Matter matter() {
        return matter;
    }

    public Instant asked() {
        return asked;
    }

    public Ballot ballot() {
        return ballot;
    }

    /** The name of the second device that has confirmed it. */
    public @Nullable String device() {
        return device;
    }

    public boolean awaitsDevice(Terms terms) {
        return terms.secondDevice() && device == null;
    }

    /** What a second device signs: this request, and all that its card shows. */
    public String digest() {
        return Sha256.of(Json.write(List.of(id, ballot.requester().name(), asked, matter.card()))
                .getBytes(UTF_8));
    }

    void confirmedOn(String name) {
        device = name;
    }

    public CompletableFuture<Ballot> outcome() {
        return outcome.copy();
    }

    /**
     * Uses the approval, which can be done once. The requester's access and the approvers' standing are checked afresh,
     * and the approval is added to the event that starts the action.
     */
    public Event redeem(Evaluator evaluator, Event start) {
        Ballot end = ballot;
        if (end.state() != Ballot.State.APPROVED) {
            throw end.refusal(id);
        }
        Terms terms = matter.terms(evaluator);
        List<Caller> votes = end.standingVotes(terms, evaluator);
        if (redeemed.getAndSet(true)
                || awaitsDevice(terms)
                || (end.isSolo() ? terms.solo() == null : !terms.isMetBy(votes))) {
            throw new Refusal(
                    Code.ACCESS_ENDED,
                    "The approval of request " + id + " no longer stands, and nothing was done.",
                    "Ask again.");
        }
        return matter.card()
                .describe(start.with(Field.REQUEST, id))
                .with(Field.APPROVERS, votes.stream().map(Caller::name).toList())
                .with(Field.SOLO, end.isSolo() ? true : null);
    }

    void advance(Ballot next) {
        ballot = next;
        if (!next.isPending()) {
            outcome.complete(next);
        }
    }

    /** An event about this request, done by {@code actor}.  */
    Event event(Caller actor, Kind kind) {
        Card card = matter.card();
        Event event = card.describe(actor.event(kind)
                .with(Field.REQUEST, id)
                .with(Field.REQUEST_KIND, card.kind())
                .with(Field.REQUESTER, ballot.requester().name()));
        return matter.isUrgent() ? event.urgent() : event;
    }
}
