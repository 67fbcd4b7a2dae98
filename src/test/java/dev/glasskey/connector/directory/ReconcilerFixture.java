package dev.glasskey.connector.directory;

import static org.awaitility.Awaitility.await;

import dev.glasskey.journal.Kind;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.TestJournal;
import dev.glasskey.site.ConnectorSites;
import dev.glasskey.site.Connectors;
import dev.glasskey.site.Person;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A reconciler, with a real journal and a clock that the test moves. */
abstract class ReconcilerFixture {
    @TempDir
    Path root;

    TestJournal log;
    Reconciler reconciler;
    Connectors site = Connectors.EMPTY;
    Map<String, Person> people = ConnectorSites.PEOPLE;
    Map<String, Set<String>> wanted = Map.of();

    @BeforeEach
    void start() {
        log = new TestJournal(root.resolve("journal"));
        restart();
    }

    @AfterEach
    void stop() {
        reconciler.close();
        log.close();
    }

    void restart() {
        Optional.ofNullable(reconciler).ifPresent(Reconciler::close);
        reconciler = new Reconciler(root.resolve("state"), log.journal, log.alerts, log.clock);
    }

    /** The site has one directory, {@code corp}. */
    void directory(String settings, String groups) {
        site = ConnectorSites.read("directories: {corp: {" + settings + ", groups: {" + groups + "}}}");
    }

    /** These people are in db-admin, and no one is in any other group. */
    void want(String... names) {
        wanted = Map.of("db-admin", Set.of(names));
        after(Duration.ZERO);
    }

    void after(Duration time) {
        log.clock.advance(time);
        for (int round = 0; round < 2; round++) {
            reconciler.tick(site, people, wanted);
            await().pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(2))
                    .atMost(Call.PATIENCE)
                    .until(() -> !reconciler.isBusy("corp"));
        }
    }

    String status(String person) {
        return reconciler.status("db-admin", person).getOrDefault("corp", "none");
    }

    List<String> states(Kind kind) {
        return log.events(kind).stream()
                .map(event -> event.path("person").asText() + " "
                        + event.path("state").asText())
                .toList();
    }
}
