package dev.glasskey.approval;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.net.URI;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The open requests. The steps of one request are taken one at a time: checked, journaled, and only then applied. */
public final class Approvals {
    /** Counted apart for each kind and for each breakglass, so that nothing else can use up what an emergency needs. */
    public static final int PENDING_PER_PERSON = 20;

    private static final int REMEMBERED = 1000;
    private static final SecureRandom LOTS = new SecureRandom();

    private final Snapshots snapshots;
    private final Journal journal;
    private final Map<Id, Request> open = new ConcurrentHashMap<>();
    private final Map<Id, Request> ended = new LinkedHashMap<>();
    private final List<Request> opening = new ArrayList<>();

    private volatile List<Consumer<Id>> seekers = List.of();

    public Approvals(Snapshots snapshots, Journal journal) {
        this.snapshots = snapshots;
        this.journal = journal;
    }

    /** One that needs no approval is granted here, in one step. */
    public Request open(Id id, Caller requester, Matter matter, Duration timeout) {
        Evaluator evaluator = snapshots.evaluator();
        Instant now = evaluator.now();
        var request = new Request(id, matter, now, Ballot.open(requester, now.plus(timeout)));
        Terms terms = matter.terms(evaluator);
        if (terms.quorum() == 0 && !terms.secondDevice()) {
            Ballot granted = request.ballot().end(Ballot.State.APPROVED, null, null);
            step(request, granted, outcome(request, requester, granted), now);
            return request;
        }
        reserve(request, evaluator);
        try {
            step(
                    request,
                    request.ballot(),
                    request.event(requester, Kind.REQUEST_OPENED)
                            .with(Field.UNCONFIRMED, terms.secondDevice() ? true : null),
                    now);
            open.put(id, request);
            return request;
        } finally {
            synchronized (opening) {
                opening.remove(request);
            }
        }
    }

    /** Takes in a request that was journaled before a restart, or on another node. */
    public Request restore(Request request) {
        return Objects.requireNonNullElse(open.putIfAbsent(request.id(), request), request);
    }

    /** Takes over a step that another node has journaled. The ballot is read once no step is under way here. */
    public void follow(Request request, Supplier<Ballot> latest) {
        synchronized (request) {
            if (request.ballot().isPending()) {
                advance(request, latest.get());
            }
        }
    }

    /** For one that no longer waits on its node, whose record tells how it ended. */
    void forget(Request request) {
        open.remove(request.id(), request);
    }

    /** Each is asked in turn to restore a request that is named before this node has heard of it. */
    public void seekWith(List<Consumer<Id>> ways) {
        seekers = ways;
    }

    /** The open ones, oldest first. */
    public List<Request> all() {
        return open.values().stream()
                .sorted(Comparator.comparing(Request::asked))
                .toList();
    }

    /** As {@link #recall}, and failing that it asks the other nodes. */
    public Optional<Request> seek(Id id) {
        for (Consumer<Id> way : seekers) {
            if (recall(id).isEmpty()) {
                way.accept(id);
            }
        }
        return recall(id);
    }

    public int countOpen() {
        return open.size();
    }

    public Optional<Request> find(Id id) {
        return Optional.ofNullable(open.get(id));
    }

    /** One that is open, or among the last to have ended. It needs no journal. */
    public Optional<Request> recall(Id id) {
        return find(id).or(() -> {
            synchronized (ended) {
                return Optional.ofNullable(ended.get(id));
            }
        });
    }

    /** What this caller could vote on now, oldest first. */
    public List<Request> awaiting(Caller voter) {
        Evaluator evaluator = snapshots.evaluator();
        return where(
                evaluator,
                (request, terms) ->
                        !request.awaitsDevice(terms) && request.ballot().awaits(voter, terms, evaluator));
    }

    /** The caller's own requests that wait for their second device. */
    public List<Request> unconfirmed(Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        return where(
                evaluator,
                (request, terms) -> request.awaitsDevice(terms)
                        && evaluator.now().isBefore(request.ballot().deadline())
                        && request.ballot().requester().name().equals(caller.name()));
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
        Evaluator evaluator = snapshots.evaluator();
        return where(
                evaluator,
                (request, terms) -> terms.mayApprove().test(caller)
                        || evaluator.sameHuman(caller, request.ballot().requester()));
    }

    private List<Request> where(Evaluator evaluator, BiPredicate<Request, Terms> wanted) {
        return all().stream()
                .filter(request -> {
                    try {
                        return wanted.test(request, request.matter().terms(evaluator));
                    } catch (Refusal noLongerWanted) {
                        return false;
                    }
                })
                .toList();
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
        requirePending(request);
        return request;
    }

    Request make(Request request, Move move) {
        Caller by = move.by();
        request.matter().carry(request, move, () -> {
            switch (move.type()) {
                case APPROVE -> vote(request, by, (ballot, terms, evaluator) -> ballot.approve(by, terms, evaluator));
                case DENY ->
                    vote(request, by, (ballot, terms, evaluator) -> {
                        Ballot denied = ballot.deny(by, move.note(), terms, evaluator);
                        request.matter().checkDenial(by, evaluator);
                        return denied;
                    });
                case CONFIRM -> confirm(request, by, Objects.requireNonNull(move.note()), move.proof());
                case WITHDRAW -> end(request, Ballot.State.WITHDRAWN, by, move.note());
                case LAPSE -> end(request, Ballot.State.LAPSED, null, null);
            }
        });
        return request;
    }

    private void confirm(Request request, Caller requester, String device, Map<String, ?> proof) {
        synchronized (request) {
            requirePending(request);
            Evaluator evaluator = snapshots.evaluator();
            int quorum = request.matter().terms(evaluator).quorum();
            request.matter().prepare();
            journal.record(request.event(requester, Kind.REQUEST_CONFIRMED)
                    .with(Field.DEVICE, device)
                    .with(Field.DIGEST, request.digest())
                    .withAll(proof));
            if (quorum == 0) {
                Ballot granted = request.ballot().end(Ballot.State.APPROVED, null, null);
                step(request, granted, outcome(request, requester, granted), evaluator.now());
            }
            request.confirmedOn(device);
        }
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

    private interface Vote {
        Ballot cast(Ballot ballot, Terms terms, Evaluator evaluator);
    }

    private void vote(Request request, Caller voter, Vote vote) {
        synchronized (request) {
            Evaluator evaluator = snapshots.evaluator();
            Ballot next;
            try {
                Terms terms = request.matter().terms(evaluator);
                next = vote.cast(request.ballot(), terms, evaluator);
                if (next.state() != Ballot.State.DENIED && request.awaitsDevice(terms)) {
                    throw new Refusal(
                            Code.STILL_OPEN,
                            next.requester().name() + " has not confirmed request " + request.id()
                                    + " on a second device.",
                            "It can be approved once they have.");
                }
            } catch (Refusal refusal) {
                throw journal.refused(request.event(voter, Kind.REQUEST_REFUSED), refusal);
            }
            // Drawn only now, so that an approver cannot know beforehand which approval an auditor will read.
            boolean sampled = next.state() == Ballot.State.APPROVED
                    && request.matter().card().drill() == null
                    && LOTS.nextDouble() * 100
                            < evaluator.site().fleet().scrutiny().sample();
            step(
                    request,
                    next,
                    outcome(request, voter, next).with(Field.SAMPLED, sampled ? true : null),
                    evaluator.now());
        }
    }

    private void end(Request request, Ballot.State state, @Nullable Caller by, @Nullable String why) {
        synchronized (request) {
            if (request.ballot().isPending()) {
                Ballot next = request.ballot().end(state, by, why);
                step(request, next, outcome(request, by == null ? next.requester() : by, next), snapshots.now());
            }
        }
    }

    private static Event outcome(Request request, Caller actor, Ballot next) {
        Kind kind = switch (next.state()) {
            case PENDING -> Kind.REQUEST_VOTED;
            case APPROVED -> Kind.REQUEST_APPROVED;
            case DENIED -> Kind.REQUEST_DENIED;
            case LAPSED -> Kind.REQUEST_LAPSED;
            case WITHDRAWN -> Kind.REQUEST_WITHDRAWN;
        };
        return request.event(actor, kind)
                .with(Field.APPROVERS, next.approverNames())
                .with(Field.SOLO, next.isSolo() ? true : null)
                .with(Field.NOTE, next.note());
    }

    private void step(Request request, Ballot next, Event event, Instant now) {
        if (next.isPending() || next.state() == Ballot.State.APPROVED) {
            request.matter().prepare();
        } else {
            event.urgent();
        }
        journal.record(event);
        try {
            request.matter().apply(next, now);
        } catch (Refusal refusal) {
            // It takes back the event before it, so no limit on refusals may leave it out.
            journal.offer(request.event(next.requester(), Kind.REQUEST_UNSAVED).because(refusal));
            throw refusal;
        }
        advance(request, next);
    }

    private void advance(Request request, Ballot next) {
        if (!next.isPending()) {
            remember(request);
        }
        request.advance(next);
        if (!next.isPending()) {
            open.remove(request.id());
        }
    }

    private void reserve(Request request, Evaluator evaluator) {
        Id breakglass = request.matter().card().breakglass();
        String kind = request.matter().card().kind();
        String name = request.ballot().requester().name();
        synchronized (opening) {
            long pending = Stream.concat(open.values().stream(), opening.stream())
                    .distinct()
                    .filter(other -> other.ballot().requester().name().equals(name)
                            && other.matter().card().kind().equals(kind)
                            && Objects.equals(other.matter().card().breakglass(), breakglass)
                            && evaluator.now().isBefore(other.ballot().deadline()))
                    .count();
            if (pending >= PENDING_PER_PERSON) {
                throw new Refusal(
                        Code.TOO_MANY,
                        "You already have " + PENDING_PER_PERSON + " " + kind
                                + " requests waiting, which is the limit.",
                        "Wait for an answer, or withdraw one with `revoke ID`.");
            }
            opening.add(request);
        }
    }

    private void remember(Request request) {
        synchronized (ended) {
            ended.put(request.id(), request);
            if (ended.size() > REMEMBERED) {
                ended.remove(ended.keySet().iterator().next());
            }
        }
    }

    private static void requirePending(Request request) {
        if (!request.ballot().isPending()) {
            throw new Refusal(
                    Code.ALREADY_ENDED,
                    "Request " + request.id() + " has ended: "
                            + request.ballot().state() + ".",
                    "");
        }
    }

    static Refusal notWaiting(Id id) {
        return new Refusal(Code.NOT_FOUND, "No request " + id + " is waiting.", "`pending` lists what awaits you.");
    }
}
