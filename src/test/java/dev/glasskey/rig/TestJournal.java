package dev.glasskey.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.credential.Signer;
import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.text.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A real journal and alerts on a clock of the test's own, with what they were told. */
public final class TestJournal implements AutoCloseable {
    private static final Signer SIGNER = Sites.inScratch(Signer::forJournal);

    public final ManualClock clock = new ManualClock();
    public final Alerts alerts = Sites.quietAlerts();
    public final Journal journal;
    private final List<Alert> raised = new CopyOnWriteArrayList<>();
    private final List<String> events = new CopyOnWriteArrayList<>();

    public TestJournal(Path directory) {
        journal = new Journal(directory, SIGNER, clock, alerts, writable -> {});
        journal.onEvent(event -> events.add(Json.write(event)));
        var unused = alerts.listen(raised::add);
    }

    /** A journal that cannot be written. */
    public static TestJournal broken(Path file) {
        return new TestJournal(Call.unchecked(() -> Files.createFile(file)).resolve("journal"));
    }

    public List<JsonNode> events(Kind kind) {
        // Behind all that is queued.
        journal.offer(new Event(Kind.NODE_STARTED));
        return events.stream()
                .map(line -> Call.unchecked(() -> Json.read(line.getBytes(UTF_8), JsonNode.class)))
                .filter(event -> event.path("kind").asText().equals(kind.toString()))
                .toList();
    }

    public List<String> alerts(Alert.Urgency urgency) {
        return raised.stream()
                .filter(alert -> alert.urgency() == urgency)
                .map(Alert::text)
                .toList();
    }

    @Override
    public void close() {
        journal.close();
    }
}
