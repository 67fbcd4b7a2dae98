package dev.glasskey.approval;

import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.journal.Journal;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The way in to requests of every kind. {@link Voting} takes their steps, {@link RequestStore} keeps them and {@link
 * RequestQueries} lists them.
 */
public final class Approvals {
    /** Counted apart for each kind and for each breakglass, so that nothing else can use up what an emergency needs. */
    public static final int PENDING_PER_PERSON = 20;

    private final Snapshots snapshots;
    private final RequestStore store = new RequestStore();
    private final RequestQueries queries;
    private final Voting voting;
    private volatile List<Consumer<Id>> seekers = List.of();
    private volatile Consumer<Id> otherNodes = id -> {};

    public Approvals(Snapshots snapshots, Journal journal) {
        this.snapshots = snapshots;
        this.queries = new RequestQueries(snapshots, store);
        this.voting = new Voting(snapshots, journal, store);
    }

    /** In a cluster it also shows the requests that wait on other nodes. */
    public Approvals(Snapshots snapshots, Journal journal, ClusterHandle cluster) {
        this(snapshots, journal);
        cluster.whenClustered(nodes -> otherNodes = new Switchboard(snapshots, this, nodes)::lookFor);
    }

    /** One that needs no approval is granted here, in one step. */
    public Request open(Id id, Caller requester, Matter matter, Duration timeout) {
        return voting.open(id, requester, matter, timeout);
    }

    /** Takes in a request that was journaled before a restart, or on another node. */
    public Request restore(Request request) {
        return store.restore(request);
    }

    /** Takes over a step that another node has journaled. The ballot is read once no step is under way here. */
    public void follow(Request request, Supplier<Ballot> latest) {
        synchronized (request) {
            if (request.ballot().isPending()) {
                store.advance(request, latest.get());
            }
        }
    }

    /** For one that no longer waits on its node, whose record tells how it ended. */
    void forget(Request request) {
        store.forget(request);
    }

    /** Each is asked in turn to restore a request that is named before this node has heard of it. */
    public void seekWith(List<Consumer<Id>> ways) {
        seekers = ways;
    }

    public synchronized void alsoSeekWith(Consumer<Id> way) {
        seekers = Stream.concat(seekers.stream(), Stream.of(way)).toList();
    }

    /** The open ones, oldest first. */
    public List<Request> all() {
        return store.all();
    }

    /** As {@link #recall}, and failing that it asks the other nodes. */
    public Optional<Request> seek(Id id) {
        for (Consumer<Id> way :
                Stream.concat(seekers.stream(), Stream.of(otherNodes)).toList()) {
            if (recall(id).isEmpty()) {
                way.accept(id);
            }
        }
        return recall(id);
    }

    public int countOpen() {
        return store.countOpen();
    }

    public Optional<Request> find(Id id) {
        return store.find(id);
    }

    /** One that is open, or among the last to have ended. It needs no journal. */
    public Optional<Request> recall(Id id) {
        return store.recall(id);
    }

    /** What this caller could vote on now, oldest first. */
    public List<Request> awaiting(Caller voter) {
        return queries.awaiting(voter);
    }

    /** The caller's own requests that wait for their second device. */
    public List<Request> unconfirmed(Caller caller) {
        return queries.unconfirmed(caller);
    }

    public Request unconfirmed(Id id, Caller caller) {
        return unconfirmed(caller).stream()
                .filter(request -> request.id().equals(id))
                .findFirst()
                .orElseThrow(() ->
                        new Refusal(Code.NOT_FOUND, "No request " + id + " of yours waits for a second device.", ""));
    }

    /** The open requests that the caller made or is an approver of. */
    public List<Request> concerning(Caller caller) {
        return queries.concerning(caller);
    }

    /** A sentence for the requester, while the request waits for their second device. */
    public Optional<String> whereToConfirm(Request request) {
        URI console = snapshots.site().fleet().console().url();
        return unconfirmed(request.ballot().requester()).contains(request)
                ? Optional.of("First confirm it on your second device, "
                        + (console == null ? "in the web console." : "at " + console + "/requests/" + request.id()))
                : Optional.empty();
    }

    /** Call it only with a device's answer that has been checked against the request's digest. */
    public Request confirm(Id id, Caller requester, String device, Map<String, ?> proof) {
        return make(unconfirmed(id, requester), new Move(Move.Type.CONFIRM, id, requester, device, proof));
    }

    public Request approve(Id id, Caller voter) {
        return make(waiting(id), new Move(Move.Type.APPROVE, id, voter, null));
    }

    public Request deny(Id id, Caller voter, @Nullable String reason) {
        return make(waiting(id), new Move(Move.Type.DENY, id, voter, reason));
    }

    private Request waiting(Id id) {
        Request request = seek(id).orElseThrow(() -> notWaiting(id));
        Voting.requirePending(request);
        return request;
    }

    Request make(Request request, Move move) {
        return voting.make(request, move);
    }

    /** Withdraws a request for its own requester. Empty if no such request is waiting. */
    public Optional<Request> withdrawOwn(Id id, Caller caller) {
        return find(id).map(request -> {
                    if (!snapshots
                            .evaluator()
                            .sameHuman(caller, request.ballot().requester())) {
                        throw new Refusal(
                                Code.STILL_OPEN,
                                "Request " + id + " is still pending, and is not yours to withdraw.",
                                "An approver ends it with `deny`.");
                    }
                    withdraw(request, caller, null);
                    return request;
                })
                .filter(request -> request.ballot().state() == Ballot.State.WITHDRAWN);
    }

    /** Does nothing to a request that has ended. */
    public void withdraw(Request request, Caller by, @Nullable String why) {
        make(request, new Move(Move.Type.WITHDRAW, request.id(), by, why));
    }

    /** Journals this node's own requests whose time has run out. They take no more votes whether or not this has run. */
    public void lapseOverdue() {
        lapseOverdue(Matter.Home.HERE);
    }

    public void lapseOverdue(Matter.Home home) {
        Instant now = snapshots.now();
        all().stream()
                .filter(request -> request.matter().home() == home
                        && !now.isBefore(request.ballot().deadline()))
                .forEach(request -> make(
                        request,
                        new Move(Move.Type.LAPSE, request.id(), request.ballot().requester(), null)));
    }

    static Refusal notWaiting(Id id) {
        return new Refusal(Code.NOT_FOUND, "No request " + id + " is waiting.", "`pending` lists what awaits you.");
    }
}
