package dev.glasskey.approval;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;

/** One request, from its opening to its outcome. */
public final class Request {
    private final Id id;
    private final Matter matter;
    private final Instant asked;
    private final CompletableFuture<Ballot> outcome = new CompletableFuture<>();
    private volatile Ballot ballot;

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

    public CompletableFuture<Ballot> outcome() {
        return outcome.copy();
    }

    void advance(Ballot next) {
        ballot = next;
        if (!next.isPending()) {
            outcome.complete(next);
        }
    }

    /** An event about this request, done by {@code actor}. Breakglass goes on without a journal, and so do its votes. */
    Event event(Caller actor, Kind kind) {
        Card card = matter.card();
        Event event = card.describe(actor.event(kind)
                .with("request", id)
                .with("request_kind", card.kind())
                .with("requester", ballot.requester().name()));
        return card.breakglass() == null ? event : event.urgent();
    }
}
