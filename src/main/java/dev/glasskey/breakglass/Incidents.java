package dev.glasskey.breakglass;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Alerts;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** The incidents that still matter to this node, in the snapshot and on disk. */
public final class Incidents {
    private final Path file;
    private final Snapshots snapshots;
    private final Alerts alerts;
    private final Map<Id, Incident> all = new LinkedHashMap<>();

    private record Stored(List<Incident> incidents) {}

    public Incidents(Path file, Snapshots snapshots, Alerts alerts) {
        this.file = file;
        this.snapshots = snapshots;
        this.alerts = alerts;
        try {
            if (Files.exists(file)) {
                Json.read(Files.readAllBytes(file), Stored.class)
                        .incidents()
                        .forEach(incident -> all.put(incident.emergency().id(), incident));
            }
        } catch (IOException e) {
            alerts.raise(file + " cannot be read, so earlier emergencies and their closing are forgotten: "
                    + Refusal.causeOf(e) + ".");
        }
        publish();
    }

    public synchronized List<Incident> all() {
        return List.copyOf(all.values());
    }

    public synchronized Optional<Incident> find(Id id) {
        return Optional.ofNullable(all.get(id));
    }

    /** Changes an incident, taking note of one that another node opened the first time that it is met. */
    synchronized void update(Emergency emergency, boolean ours, UnaryOperator<Incident> change) {
        Incident next = change.apply(find(emergency.id()).orElse(new Incident(emergency, ours, List.of(), null, null)));
        if (next.equals(all.put(emergency.id(), next))) {
            return;
        }
        // A closed one must be remembered for as long as its certificate would otherwise be good.
        all.values()
                .removeIf(incident -> incident.reviewer() != null
                        && incident.emergency().expires().isBefore(snapshots.now()));
        publish();
        try {
            DurableFiles.replace(file, Json.write(new Stored(all())).getBytes(UTF_8));
        } catch (IOException e) {
            alerts.raise("The state of breakglass " + emergency.id() + " will not survive a restart: "
                    + Refusal.causeOf(e) + ".");
        }
    }

    private void publish() {
        List<Emergency> opened = all.values().stream()
                .filter(incident -> incident.ours() && incident.isOpen())
                .map(Incident::emergency)
                .toList();
        Set<Id> closed = all.values().stream()
                .filter(incident -> !incident.isOpen())
                .map(incident -> incident.emergency().id())
                .collect(Collectors.toSet());
        snapshots.update(snapshot -> snapshot.withEmergencies(opened, closed));
    }
}
