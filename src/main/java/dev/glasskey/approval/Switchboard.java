package dev.glasskey.approval;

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
 * Shows the requests that wait on other nodes here, and passes moves on them to the node where they wait. That node alone
 * checks, counts and journals them, so votes that race count once.
 */
public final class Switchboard {
    private final Snapshots snapshots;
    private final Approvals approvals;
    private final Calls.Line<Move, Posting> moves;
    private final Calls.Line<Id, Found> lookups;

    /** One request, with its terms unless they are void. */
    private record Posting(
            Id id,
            Instant asked,
            Ballot ballot,
            Card card,
            @Nullable String device,
            @Nullable Posted terms) {}

    private record Posted(int quorum, Electorate electorate, String approvers, boolean secondDevice) {}

    /** {@code confirmed} names the second device of each membership request that has one, which the database does not keep. */
    private record Board(List<Posting> waiting, Map<String, String> confirmed) {}

    private record Found(Peer node, Posting posting) {}

    public Switchboard(Snapshots snapshots, Approvals approvals, Cluster cluster) {
        this.snapshots = snapshots;
        this.approvals = approvals;

        moves = cluster.calls()
                .line("move", Move.class, Posting.class, move -> posting(approvals.make(own(move.request()), move)));
        lookups = cluster.calls()
                .line("request", Id.class, Found.class, id -> new Found(cluster.self(), posting(own(id))));
        cluster.roll().board("requests", Board.class, this::board, this::read);
    }

    /** For an id that is quicker than its node's board. */
    public void lookFor(Id id) {
        lookups.any(id).ifPresent(found -> show(found.node(), found.posting()));
    }

    private Request own(Id id) {
        return approvals
                .recall(id)
                .filter(request -> request.matter().home() == Matter.Home.HERE)
                .orElseThrow(() -> Approvals.notWaiting(id));
    }

    private Posting posting(Request request) {
        Posted posted;
        try {
            Terms terms = request.matter().terms(snapshots.evaluator());
            posted = new Posted(terms.quorum(), terms.electorate(), terms.approvers(), terms.secondDevice());
        } catch (Refusal noLongerWanted) {
            posted = null;
        }
        return new Posting(
                request.id(),
                request.asked(),
                request.ballot(),
                request.matter().card(),
                request.device(),
                posted);
    }

    private Board board() {
        var board = new Board(new ArrayList<>(), new TreeMap<>());
        for (Request request : approvals.all()) {
            if (request.matter().home() == Matter.Home.HERE) {
                board.waiting().add(posting(request));
            } else if (request.matter().home() == Matter.Home.DATABASE && request.device() != null) {
                board.confirmed().put(request.id().value(), request.device());
            }
        }
        return board;
    }

    private void read(Peer node, @Nullable Board board) {
        List<Posting> waiting = board == null ? List.of() : board.waiting();
        waiting.forEach(posting -> show(node, posting));
        Set<Id> ids = waiting.stream().map(Posting::id).collect(Collectors.toSet());
        for (Request request : approvals.all()) {
            if (request.matter() instanceof Elsewhere there
                    && there.node.run().equals(node.run())
                    && !ids.contains(request.id())) {
                approvals.forget(request);
            } else if (board != null && request.matter().home() == Matter.Home.DATABASE) {
                Optional.ofNullable(board.confirmed().get(request.id().value())).ifPresent(request::confirmedOn);
            }
        }
    }

    private void show(Peer node, Posting posting) {
        Request request = approvals.recall(posting.id()).orElseGet(() -> {
            Ballot opened =
                    Ballot.open(posting.ballot().requester(), posting.ballot().deadline());
            return approvals.restore(new Request(posting.id(), new Elsewhere(node, posting), posting.asked(), opened));
        });
        if (request.matter() instanceof Elsewhere) {
            update(request, posting);
        }
    }

    private void update(Request request, Posting posting) {
        ((Elsewhere) request.matter()).posting = posting;
        Optional.ofNullable(posting.device()).ifPresent(request::confirmedOn);
        approvals.follow(request, posting::ballot);
    }

    private final class Elsewhere implements Matter {
        private final Peer node;
        private volatile Posting posting;

        Elsewhere(Peer node, Posting posting) {
            this.node = node;
            this.posting = posting;
        }

        @Override
        public Card card() {
            return posting.card();
        }

        @Override
        public Terms terms(Evaluator world) {
            Posted posted = posting.terms();
            if (posted == null) {
                throw new Refusal(Code.ACCESS_ENDED, "Its requester may no longer have this.", "");
            }
            return Terms.of(posted.quorum(), posted.electorate(), posted.approvers(), world)
                    .onDevice(posted.secondDevice());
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
