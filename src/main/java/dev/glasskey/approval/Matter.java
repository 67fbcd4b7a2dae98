package dev.glasskey.approval;

import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import java.time.Instant;

/**
 * The subject of an approval request, with one implementation for each {@link RequestKind}: what is shown, who may vote,
 * and what approval does.
 */
public interface Matter {
    /** Where a request is kept. */
    enum Home {
        /** In this node's memory. */
        HERE,
        /** In the database, for every node. */
        DATABASE,
        /** In another node's memory. */
        ELSEWHERE
    }

    Card card();

    /**
     * Worked out afresh at every vote.
     *
     * @throws Refusal if the requester may no longer have this at all
     */
    Terms terms(Evaluator evaluator);

    /** Whether its steps go ahead while the journal cannot be written. Those of a breakglass do. */
    default boolean isUrgent() {
        return card().breakglass() != null;
    }

    /** Refuses someone who may approve, but has no veto. */
    default void checkDenial(Caller voter, Evaluator evaluator) {}

    /** A last chance to refuse a step towards approval, before it is journaled. */
    default void prepare() {}

    /** Puts a journaled step into effect. It may refuse only a step towards approval, which is then not taken. */
    default void apply(Ballot next, Instant now) {}

    default Home home() {
        return Home.HERE;
    }

    /** Has a move made: by running {@code here}, in turn with other nodes, or by passing it to one. */
    default void carry(Request request, Move move, Runnable here) {
        here.run();
    }
}
