package dev.glasskey.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.review.PromiseCheck;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Random steps and faults on one to three nodes, against a model of the promises. {@code -Dsimulation.seed} is the
 * first seed, and {@code -Dsimulation.runs} says how many follow from it.
 */
class SimulationTest {
    private static final int STEPS = 200;
    private static final long FIRST_SEED = Long.getLong("simulation.seed", 1);
    private static final int RUNS = Integer.getInteger("simulation.runs", 24);

    @TempDir
    Path scratch;

    private final Map<String, Long> tally = new TreeMap<>();
    private SimulatedNode.Keys keys;

    private record Failure(List<Step> steps, List<String> story, Throwable cause) {}

    @Test
    void promises_holdAfterEveryStep() {
        keys = SimulatedNode.Keys.in(scratch.resolve("keys"));
        try (var unused = new CheapSignatures()) {
            LongStream.range(FIRST_SEED, FIRST_SEED + RUNS).forEach(this::run);
        }
        System.out.println("Steps: " + (long) RUNS * STEPS + ". Carried out: " + tally);
        if (RUNS >= 24) {
            // A run in which everything was refused would keep every promise.
            assertThat(tally)
                    .containsKeys(
                            "approved membership",
                            "approved lock",
                            "approved unlock",
                            "carried out under breakglass",
                            "carried out under approve",
                            "ran on db-1",
                            "revoked",
                            "rolled back",
                            "counter-locked",
                            "crashed",
                            "disk HUNG");
        }
    }

    private void run(long seed) {
        int nodes = 1 + (int) (seed % 3);
        play(nodes, Step.draw(new Random(seed), nodes, STEPS)).ifPresent(failure -> {
            Failure shrunk = shrink(nodes, failure);
            throw new AssertionError(
                    "Seed %d fails on %d nodes. Shrunk from %d steps to:%n  %s%n%s"
                            .formatted(
                                    seed,
                                    nodes,
                                    failure.steps().size(),
                                    String.join("\n  ", shrunk.story()),
                                    shrunk.cause()),
                    shrunk.cause());
        });
        if ((seed - FIRST_SEED + 1) % 250 == 0) {
            System.out.println("Seeds " + FIRST_SEED + " to " + seed + " hold.");
        }
    }

    private Optional<Failure> play(int nodes, List<Step> steps) {
        Simulation simulation = null;
        try (var deployment = new Deployment(scratch.resolve("run"), keys, nodes)) {
            simulation = new Simulation(deployment, tally);
            for (Step step : steps) {
                simulation.take(step);
            }
            PromiseCheck.Result journals = deployment.verifyJournals();
            assertThat(journals.breaches()).isEmpty();
            tally.merge("approvals found in the journals", journals.gated(), Long::sum);
            return Optional.empty();
        } catch (AssertionError | IOException | RuntimeException e) {
            List<String> story = simulation == null ? List.of() : simulation.story();
            return Optional.of(new Failure(steps.subList(0, story.size()), story, e));
        }
    }

    /** Leaves out ever smaller stretches, for as long as the rest still fails. */
    private Failure shrink(int nodes, Failure first) {
        Failure best = first;
        for (int length = Math.max(1, first.steps().size() / 2); length > 0; length /= 2) {
            for (int from = 0; from < best.steps().size(); ) {
                var rest = new ArrayList<>(best.steps());
                rest.subList(from, Math.min(rest.size(), from + length)).clear();
                Optional<Failure> smaller = play(nodes, rest);
                best = smaller.orElse(best);
                from += smaller.isPresent() ? 0 : length;
            }
        }
        return best;
    }
}
