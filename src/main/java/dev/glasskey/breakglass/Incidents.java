package dev.glasskey.breakglass;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.cluster.Facts;
import dev.glasskey.cluster.Shelf;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.Marks;
import dev.glasskey.journal.Alerts;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The emergencies that this node knows, in the snapshot and on disk, for as long as their credentials could be shown. */
public final class Incidents {
    /** The closes that could not be saved. */
    private final Marks marked;

    private final Path file;
    private final Snapshots snapshots;
    private final Alerts alerts;
    private final Map<Id, Incident> all = new LinkedHashMap<>();
    private volatile Set<Id> ids = Set.of();

    private @Nullable Shelf<Incident> shelf;

    /** {@code ours} says that this node opened it, and {@code heard} that another node of its cluster did. */
    record Incident(Emergency emergency, boolean ours, boolean heard, boolean closed) {
        static Incident closed(Emergency emergency) {
            return new Incident(emergency, false, false, true);
        }

        boolean admitsPlainKey() {
            return (ours || heard) && !closed;
        }
    }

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
        marked = new Marks(file.resolveSibling("closed"));
        all.replaceAll((id, incident) -> marked.all().contains(id) ? Incident.closed(incident.emergency()) : incident);
        publish();
    }

    /** Whether or not their time has run out. */
    synchronized List<Emergency> notClosed() {
        return all.values().stream()
                .filter(incident -> !incident.closed())
                .map(Incident::emergency)
                .toList();
    }

    boolean has(Id id) {
        return ids.contains(id);
    }

    synchronized Optional<Emergency> find(Id id) {
        return Optional.ofNullable(all.get(id)).map(Incident::emergency);
    }

    synchronized void add(Emergency emergency, boolean ours) {
        if (!all.containsKey(emergency.id())) {
            put(new Incident(emergency, ours, false, false));
        }
    }

    synchronized void close(Emergency emergency) {
        put(Incident.closed(emergency));
    }

    synchronized boolean isOurs(Id id) {
        return Optional.ofNullable(all.get(id)).filter(Incident::ours).isPresent();
    }

    /** Tells the other nodes what is opened and closed here, and follows what they tell. */
    public synchronized void join(Facts facts) {
        shelf = facts.shelf("breakglass", Incident.class, (id, incident) -> learn(incident));
        all.values().forEach(this::share);
    }

    private synchronized void learn(Incident told) {
        Emergency emergency = told.emergency();
        Incident known = all.get(emergency.id());
        if (told.closed() && (known == null ? snapshots.now().isBefore(emergency.expires()) : !known.closed())) {
            put(Incident.closed(emergency));
        } else if (!told.closed() && (known == null || !(known.closed() || known.admitsPlainKey()))) {
            put(new Incident(emergency, false, true, false));
        }
    }

    /** A close has the later stamp, and is kept for a node that was down, which would journal the expiry once more. */
    private void share(Incident incident) {
        Emergency emergency = incident.emergency();
        if (shelf != null && incident.closed()) {
            shelf.put(
                    emergency.id().value(),
                    incident,
                    emergency.expires(),
                    emergency.expires().plus(Duration.ofDays(7)));
        } else if (shelf != null && incident.admitsPlainKey()) {
            shelf.put(emergency.id().value(), incident, emergency.opened(), emergency.expires());
        }
    }

    private void put(Incident incident) {
        all.values().removeIf(old -> old.closed() && old.emergency().expires().isBefore(snapshots.now()));
        all.put(incident.emergency().id(), incident);
        publish();
        share(incident);
        try {
            DurableFiles.replace(
                    file, Json.write(new Stored(List.copyOf(all.values()))).getBytes(UTF_8));
        } catch (IOException e) {
            if (!incident.closed() || !marked.add(incident.emergency().id())) {
                alerts.raise("The state of breakglass " + incident.emergency().id() + " will not survive a restart: "
                        + Refusal.causeOf(e) + ".");
            }
        }
    }

    private void publish() {
        ids = Set.copyOf(all.keySet());
        List<Emergency> opened = all.values().stream()
                .filter(Incident::admitsPlainKey)
                .map(Incident::emergency)
                .toList();
        Set<Id> closed = all.values().stream()
                .filter(Incident::closed)
                .map(incident -> incident.emergency().id())
                .collect(Collectors.toCollection(() -> new HashSet<>(marked.all())));
        snapshots.update(snapshot -> snapshot.withEmergencies(opened, closed));
    }
}
