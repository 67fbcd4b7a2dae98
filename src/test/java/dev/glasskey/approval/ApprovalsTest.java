package dev.glasskey.approval;

import static dev.glasskey.rig.Sites.NOON;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.credential.Signer;
import dev.glasskey.journal.ChainCheck;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ApprovalsTest {
    /** Ann asks. Annie is Ann under another name, and Bobby is Bob. */
    private static final Site SITE = Sites.site(
            "people: {ann: {groups: [sre], keys: [<ann>]}, bob: {groups: [sre], keys: [<bob>]}, cy: {groups: [sre], keys: [<cy>]},"
                    + " di: {groups: [sre], keys: [<di>]}, dev: {keys: [<dev>]}, annie: {groups: [sre], keys: [<annie>]}, bobby: {groups: [sre], keys: [<bobby>]}}",
            "",
            "responders: {ann: {keys: [<annie>]}, bob: {keys: [<bobby>]}}");

    private static final Map<String, String> HUMANS = Map.of("bob", "bob", "bobby", "bob", "cy", "cy", "di", "di");
    private static final Signer SIGNER = Sites.inScratch(Signer::forJournal);
    private static final Duration TIMEOUT = Duration.ofMinutes(10);

    private static final class World implements Matter {
        final List<Ballot> applied = new CopyOnWriteArrayList<>();
        final int quorum;
        final Journal journal;
        final Approvals approvals;
        final Request request;
        volatile Instant now = NOON;

        World(Path directory, int quorum) {
            this.quorum = quorum;
            InstantSource hands = () -> now;
            Clock clock = hands.withZone(ZoneOffset.UTC);
            journal = new Journal(directory, SIGNER, clock, Sites.quietAlerts(), writable -> {});
            approvals = new Approvals(new Snapshots(Sites.snapshot(SITE), clock), journal);
            request = approvals.open(Id.random(), Sites.caller("ann"), this, TIMEOUT);
        }

        String take(String step) {
            String[] words = step.split(" ", -1);
            return Sites.outcome(() -> {
                switch (words[0]) {
                    case "approve" -> approvals.approve(request.id(), Sites.caller(words[1]));
                    case "deny" -> approvals.deny(request.id(), Sites.caller(words[1]), null);
                    case "withdraw" -> approvals.withdraw(request, Sites.caller("ann"), null);
                    case "wait" -> now = now.plus(TIMEOUT);
                    default -> approvals.lapseOverdue();
                }
            });
        }

        @Override
        public Card card() {
            return Card.command("true", null, false, null);
        }

        @Override
        public Terms terms(Evaluator evaluator) {
            return Terms.members(quorum, Set.of("sre"), evaluator);
        }

        @Override
        public void apply(Ballot next, Instant when) {
            applied.add(next);
        }
    }

    @Provide
    Arbitrary<List<String>> steps() {
        Arbitrary<String> names = Arbitraries.of("ann", "annie", "bob", "bobby", "cy", "di", "dev");
        return Arbitraries.frequencyOf(
                        Tuple.of(16, names.map(name -> "approve " + name)),
                        Tuple.of(2, names.map(name -> "deny " + name)),
                        Tuple.of(2, Arbitraries.of("withdraw", "wait", "sweep")))
                .list()
                .ofMaxSize(10);
    }

    @Property(seed = "21", tries = 200)
    void followsAPlainModel(@ForAll("steps") List<String> steps, @ForAll @IntRange(min = 1, max = 3) int quorum) {
        Sites.inScratch(directory -> {
            var evaluator = new World(directory, quorum);
            var voted = new HashSet<String>();
            String state = "pending";
            boolean late = false;
            for (String step : steps) {
                String human = HUMANS.get(step.replaceFirst(".* ", ""));
                boolean open = state.equals("pending");
                boolean counts = open && !late && human != null && (step.startsWith("deny") || voted.add(human));
                String result = evaluator.take(step);
                if (step.contains(" ")) {
                    assertThat(result.equals("ok"))
                            .as("%s gave %s", step, result)
                            .isEqualTo(counts);
                    state = !counts
                            ? state
                            : step.startsWith("deny") ? "denied" : voted.size() == quorum ? "approved" : state;
                } else {
                    late |= step.equals("wait");
                    state = open && step.equals("withdraw")
                            ? "withdrawn"
                            : open && late && step.equals("sweep") ? "lapsed" : state;
                }
                assertThat(evaluator.request.ballot().state()).hasToString(state);
            }
            evaluator.journal.close();
            return null;
        });
    }

    @Property(seed = "22", tries = 100)
    void racingVotes_endItOnce_andCountEachHumanOnce(
            @ForAll("steps") List<String> steps, @ForAll @IntRange(min = 1, max = 3) int quorum) {
        Sites.inScratch(directory -> {
            var evaluator = new World(directory, quorum);
            List<String> racing = Stream.concat(
                            steps.stream(), HUMANS.keySet().stream().map(name -> "approve " + name))
                    .filter(step -> !step.equals("wait"))
                    .toList();
            var start = new CyclicBarrier(racing.size());
            ExecutorService threads = Executors.newCachedThreadPool();
            for (Future<String> result : threads.invokeAll(racing.stream()
                    .<Callable<String>>map(step -> () -> {
                        start.await();
                        return evaluator.take(step);
                    })
                    .toList())) {
                result.get();
            }
            threads.shutdown();
            evaluator.journal.close();

            Ballot end = evaluator.request.ballot();
            assertThat(evaluator.applied)
                    .filteredOn(ballot -> !ballot.isPending())
                    .containsExactly(end);
            assertThat(evaluator.applied).last().isEqualTo(end);
            assertThat(end.approverNames())
                    .map(HUMANS::get)
                    .doesNotContainNull()
                    .doesNotHaveDuplicates();
            assertThat(end.approvers().size() == quorum).isEqualTo(end.state() == Ballot.State.APPROVED);
            var outcomes = new ArrayList<String>();
            new ChainCheck(directory, SIGNER.verifier()).run(entry -> outcomes.add(entry.text("kind")));
            assertThat(outcomes)
                    .filteredOn(kind -> kind.matches("request.(approved|denied|withdrawn)"))
                    .containsExactly("request." + end.state());
            return null;
        });
    }

    @Test
    void approval_isGoodOnce(@TempDir Path directory) {
        var evaluator = new World(directory, 1);
        Runnable use = () ->
                evaluator.request.redeem(new Evaluator(Sites.snapshot(SITE), NOON), new Event(Kind.COMMAND_STARTED));
        evaluator.take("approve bob");

        assertThat(List.of(Sites.outcome(use), Sites.outcome(use))).containsExactly("ok", "access_ended");
        evaluator.journal.close();
    }
}
