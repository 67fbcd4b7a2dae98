package dev.glasskey.simulation;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * Something that a person does at a node, or that befalls it. Whatever else it needs, such as which request is meant,
 * follows from {@code choice}, so that any part of a list of steps is a list of steps.
 */
record Step(Action action, Actor actor, int node, boolean inRoom, Proof proof, int choice) {
    private static final List<Action> WEIGHTED = Arrays.stream(Action.values())
            .flatMap(action -> Collections.nCopies(action.weight, action).stream())
            .toList();

    enum Action {
        REQUEST(10),
        APPROVE(20),
        DENY(2),
        REVOKE(3),
        LOCK(7),
        COUNTER_LOCK(2),
        UNLOCK(5),
        RELOAD(2),
        ROLLBACK(1),
        BREAK_GLASS(5),
        CLOSE(4),
        GET_TOKEN(4),
        RUN(16),
        CARRY_OUT(8),
        FILL(2),
        DATABASE(3),
        DISK(5),
        CRASH(2),
        CLOCK(6);

        private final int weight;

        Action(int weight) {
            this.weight = weight;
        }
    }

    /** Someone who has no such token uses their key. */
    enum Proof {
        KEY,
        TOKEN,
        BREAKGLASS_TOKEN
    }

    static List<Step> draw(Random random, int nodes, int count) {
        return Stream.generate(() -> new Step(
                        WEIGHTED.get(random.nextInt(WEIGHTED.size())),
                        List.of(Actor.values()).get(random.nextInt(Actor.values().length)),
                        random.nextInt(nodes),
                        random.nextInt(5) < 3,
                        random.nextBoolean() ? Proof.KEY : random.nextInt(4) > 0 ? Proof.TOKEN : Proof.BREAKGLASS_TOKEN,
                        random.nextInt(1 << 20)))
                .limit(count)
                .toList();
    }

    /** Independent choices, by number. */
    int pick(int which, int count) {
        return new SplittableRandom(choice * 31L + which).nextInt(count);
    }

    <T> T pick(int which, List<T> among) {
        return among.get(pick(which, among.size()));
    }

    /** Mostly the last. */
    <T> Optional<T> pickRecent(List<T> among) {
        return among.isEmpty()
                ? Optional.empty()
                : Optional.of(among.get(
                        among.size() - 1 - (pick(-1, 2) == 0 ? 0 : pick(-2, Math.min(among.size(), 6)))));
    }
}
