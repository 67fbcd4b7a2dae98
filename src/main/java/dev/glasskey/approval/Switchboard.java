package dev.glasskey.approval;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.cluster.Calls;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.Peer;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Shares pending requests between nodes: it shows the other nodes' here, and forwards each vote to the node where the
 * request waits. That node alone checks, counts and journals them, so votes that race count once.
 */
public final class Switchboard {
    private final Snapshots snapshots;
    private final Approvals approvals;
    private final Calls.Line<Move, SharedRequest> moves;
    private final Calls.Line<Id, Located> lookups;

    /** One request, with its terms unless they are void. */
    private record SharedRequest(
            @JsonProperty("id") Id id,
            @JsonProperty("asked") Instant asked,
            @JsonProperty("ballot") Ballot ballot,
            @JsonProperty("card") Card card,
            @JsonProperty("device") @Nullable String device,
            @JsonProperty("terms") @Nullable SharedTerms terms) {}

    private record SharedTerms(
            @JsonProperty("quorum") int quorum,
            @JsonProperty("electorate") Electorate electorate,
            @JsonProperty("approvers") String approvers,
            @JsonProperty("second_device") boolean secondDevice) {}

    /** {@code confirmed} names the second device of each membership request that has one, which the database does not keep. */
    private record OpenRequests(
            @JsonProperty("waiting") List<SharedRequest> waiting,
            @JsonProperty("confirmed") Map<String, String> confirmed) {}

    private record Located(
            @JsonProperty("node") Peer node,
            @JsonProperty("posting") SharedRequest shared) {}

    public Switchboard(Snapshots snapshots, Approvals approvals, Cluster cluster) {
        this.snapshots = snapshots;
        this.approvals = approvals;

        moves = cluster.calls()
                .line(
                        "move",
                        Move.class,
                        SharedRequest.class,
                        move -> shared(approvals.make(own(move.request()), move)));
        lookups = cluster.calls()
                .line("request", Id.class, Located.class, id -> new Located(cluster.self(), shared(own(id))));
        cluster.roll().board("requests", OpenRequests.class, this::board, this::read);
    }

    /** For an id that is quicker than its node's board. */
    public void lookFor(Id id) {
        lookups.any(id).ifPresent(found -> show(found.node(), found.shared()));
    }

    private Request own(Id id) {
        return approvals
                .recall(id)
                .filter(request -> request.matter().home() == Matter.Home.HERE)
                .orElseThrow(() -> Approvals.notWaiting(id));
    }

    private SharedRequest shared(Request request) {
        SharedTerms sharedTerms;
        try {
            Terms terms = request.matter().terms(snapshots.evaluator());
            sharedTerms = new SharedTerms(terms.quorum(), terms.electorate(), terms.approvers(), terms.secondDevice());
        } catch (Refusal noLongerWanted) {
            sharedTerms = null;
        }
        return new SharedRequest(
                request.id(),
                request.asked(),
                request.ballot(),
                request.matter().card(),
                request.device(),
                sharedTerms);
    }

    private OpenRequests board() {
        var board = new OpenRequests(new ArrayList<>(), new TreeMap<>());
        for (Request request : approvals.all()) {
            if (request.matter().home() == Matter.Home.HERE) {
                board.waiting().add(shared(request));
            } else if (request.matter().home() == Matter.Home.DATABASE && request.device() != null) {
                board.confirmed().put(request.id().value(), request.device());
            }
        }
        return board;
    }

    private void read(Peer node, @Nullable OpenRequests board) {
        List<SharedRequest> waiting = board == null ? List.of() : board.waiting();
        waiting.forEach(shared -> show(node, shared));
        Set<Id> ids = waiting.stream().map(SharedRequest::id).collect(Collectors.toSet());
        for (Request request : approvals.all()) {
            if (request.matter() instanceof RemoteMatter there
                    && there.node.run().equals(node.run())
                    && !ids.contains(request.id())) {
                approvals.forget(request);
            } else if (board != null && request.matter().home() == Matter.Home.DATABASE) {
                Optional.ofNullable(board.confirmed().get(request.id().value())).ifPresent(request::confirmedOn);
            }
        }
    }

    private void show(Peer node, SharedRequest shared) {
        Request request = approvals.recall(shared.id()).orElseGet(() -> {
            Ballot opened =
                    Ballot.open(shared.ballot().requester(), shared.ballot().deadline());
            return approvals.restore(new Request(shared.id(), new RemoteMatter(node, shared), shared.asked(), opened));
        });
        if (request.matter() instanceof RemoteMatter) {
            update(request, shared);
        }
    }

    private void update(Request request, SharedRequest shared) {
        ((RemoteMatter) request.matter()).shared = shared;
        Optional.ofNullable(shared.device()).ifPresent(request::confirmedOn);
        approvals.follow(request, shared::ballot);
    }

    private final class RemoteMatter implements Matter {
        private final Peer node;
        private volatile SharedRequest shared;

        RemoteMatter(Peer node, SharedRequest shared) {
            this.node = node;
            this.shared = shared;
        }

        @Override
        public Card card() {
            return shared.card();
        }

        @Override
        public Terms terms(Evaluator evaluator) {
            SharedTerms sharedTerms = shared.terms();
            if (sharedTerms == null) {
                throw new Refusal(Code.ACCESS_ENDED, "Its requester may no longer have this.", "");
            }
            return Terms.of(sharedTerms.quorum(), sharedTerms.electorate(), sharedTerms.approvers(), evaluator)
                    .onDevice(sharedTerms.secondDevice());
        }

        @Override
        public Home home() {
            return Home.ELSEWHERE;
        }

        @Override
        public void carry(Request request, Move move, Runnable here) {
            update(request, moves.ask(node, move));
        }
    }
}
