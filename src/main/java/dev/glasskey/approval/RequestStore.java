package dev.glasskey.approval;

import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** The requests that are open on this node, and the last of those that have ended. */
final class RequestStore {
    private static final int REMEMBERED = 1000;

    private final Map<Id, Request> open = new ConcurrentHashMap<>();
    private final Map<Id, Request> ended = new LinkedHashMap<>();
    private final List<Request> opening = new ArrayList<>();

    /** Holds a place within the requester's limit while {@code journaling} runs, and then has the request open. */
    void open(Request request, Instant now, Runnable journaling) {
        reserve(request, now);
        try {
            journaling.run();
            open.put(request.id(), request);
        } finally {
            synchronized (opening) {
                opening.remove(request);
            }
        }
    }

    private void reserve(Request request, Instant now) {
        Id breakglass = request.matter().card().breakglass();
        String kind = request.matter().card().kind();
        String name = request.ballot().requester().name();
        synchronized (opening) {
            long pending = Stream.concat(open.values().stream(), opening.stream())
                    .distinct()
                    .filter(other -> other.ballot().requester().name().equals(name)
                            && other.matter().card().kind().equals(kind)
                            && Objects.equals(other.matter().card().breakglass(), breakglass)
                            && now.isBefore(other.ballot().deadline()))
                    .count();
            if (pending >= Approvals.PENDING_PER_PERSON) {
                throw new Refusal(
                        Code.TOO_MANY,
                        "You already have " + Approvals.PENDING_PER_PERSON + " " + kind
                                + " requests waiting, which is the limit.",
                        "Wait for an answer, or withdraw one with `revoke ID`.");
            }
            opening.add(request);
        }
    }

    /** Returns the one that is open under its id, which may have come first. */
    Request restore(Request request) {
        return Objects.requireNonNullElse(open.putIfAbsent(request.id(), request), request);
    }

    void forget(Request request) {
        open.remove(request.id(), request);
    }

    /** One that ends can be recalled before anyone hears of its end. */
    void advance(Request request, Ballot next) {
        if (!next.isPending()) {
            remember(request);
        }
        request.advance(next);
        if (!next.isPending()) {
            open.remove(request.id());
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

    /** The open ones, oldest first. */
    List<Request> all() {
        return open.values().stream()
                .sorted(Comparator.comparing(Request::asked))
                .toList();
    }

    int countOpen() {
        return open.size();
    }

    Optional<Request> find(Id id) {
        return Optional.ofNullable(open.get(id));
    }

    Optional<Request> recall(Id id) {
        return find(id).or(() -> {
            synchronized (ended) {
                return Optional.ofNullable(ended.get(id));
            }
        });
    }
}
