package dev.glasskey.breakglass;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.cluster.Facts;
import dev.glasskey.cluster.Shelf;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.Marks;
import dev.glasskey.data.WriteBehind;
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
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The store of breakglass emergencies on this node, kept for as long as their credentials could be shown.  */
public final class Incidents {
    /** How long a close is kept past the expiry: for a node that was down, and for a clock that is set back. */
    private static final Duration KEPT = Duration.ofDays(7);

    /** The closes that could not be saved, and those of emergencies that this node had not seen. */
    private final Marks marked;

    private final Set<Id> barred;

    /** For the emergencies that were opened here with a token, the ids of that token and of those before it. */
    private final Map<String, List<Id>> parents = new HashMap<>();

    private final WriteBehind writes;
    private @Nullable Shelf<Id> bars;

    private final Path file;
    private final Snapshots snapshots;
    private final Alerts alerts;
    private final Map<Id, Incident> all = new LinkedHashMap<>();
    private volatile Set<Id> ids = Set.of();

    private @Nullable Shelf<Incident> shelf;

    /** {@code ours} says that this node opened it, and {@code heard} that another node of its cluster did. */
    record Incident(
            @JsonProperty("emergency") Emergency emergency,
            @JsonProperty("ours") boolean ours,
            @JsonProperty("heard") boolean heard,
            @JsonProperty("closed") boolean closed) {
        static Incident closed(Emergency emergency) {
            return new Incident(emergency, false, false, true);
        }

        boolean admitsPlainKey() {
            return (ours || heard) && !closed;
        }
    }

    private record Stored(@JsonProperty("incidents") List<Incident> incidents) {}

    private record Parents(@JsonProperty("tokens") Map<String, List<Id>> tokens) {}

    public Incidents(Path file, Snapshots snapshots, Alerts alerts) {
        this(file, snapshots, alerts, Disk.REAL, new ClusterHandle());
    }

    public Incidents(Path file, Snapshots snapshots, Alerts alerts, Disk disk, ClusterHandle cluster) {
        this.writes = new WriteBehind(disk);
        this.file = file;
        this.snapshots = snapshots;
        this.alerts = alerts;
        try {
            if (Files.exists(file)) {
                Json.read(Files.readAllBytes(file), Stored.class)
                        .incidents()
                        .forEach(incident -> all.put(incident.emergency().id(), incident));
            }
            if (Files.exists(parentsFile())) {
                parents.putAll(Json.read(Files.readAllBytes(parentsFile()), Parents.class)
                        .tokens());
            }
        } catch (IOException e) {
            alerts.raise(file + " cannot be read, so earlier emergencies and their closing are forgotten: "
                    + Refusal.causeOf(e) + ".");
        }
        marked = new Marks(file.resolveSibling("closed"));
        barred = new HashSet<>(marked.all());
        all.replaceAll((id, incident) -> barred.contains(id) ? Incident.closed(incident.emergency()) : incident);
        publish();
        cluster.whenClustered(nodes -> join(nodes.facts()));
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

    /** Call it before {@link #add}. */
    synchronized void openedWith(Id id, List<Id> tokens) {
        parents.keySet()
                .removeIf(other -> Optional.ofNullable(all.get(new Id(other)))
                        .map(Incident::closed)
                        .orElse(false));
        parents.put(id.value(), tokens);
        byte[] content = Json.write(new Parents(parents)).getBytes(UTF_8);
        writes.submit(() -> {
            try {
                DurableFiles.replace(parentsFile(), content);
            } catch (IOException e) {
                // Its token names them too, and saving the emergency itself raises the alert.
            }
        });
    }

    synchronized List<Id> parentsOf(Id id) {
        return parents.getOrDefault(id.value(), List.of());
    }

    private Path parentsFile() {
        return file.resolveSibling("breakglass-tokens.json");
    }

    /** Closes an emergency by its id alone. */
    synchronized void bar(Id id) {
        if (barred.add(id)) {
            publish();
            shareBar(id);
            writes.submit(() -> {
                if (!marked.add(id)) {
                    alerts.raise(
                            "The closing of breakglass " + id + " cannot be written, and will not survive a restart.");
                }
            });
        }
    }

    private void shareBar(Id id) {
        if (bars != null) {
            bars.put(id.value(), id, Instant.EPOCH, null);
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
        bars = facts.shelf("breakglass barred", Id.class, (key, id) -> bar(id));
        barred.forEach(this::shareBar);
        shelf = facts.shelf("breakglass", Incident.class, (id, incident) -> learn(incident));
        all.values().forEach(this::share);
    }

    private synchronized void learn(Incident told) {
        Emergency emergency = told.emergency();
        Incident known = all.get(emergency.id());
        if (told.closed()
                && (known == null ? snapshots.now().isBefore(emergency.expires().plus(KEPT)) : !known.closed())) {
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
                    emergency.expires().plus(KEPT));
        } else if (shelf != null && incident.admitsPlainKey()) {
            shelf.put(emergency.id().value(), incident, emergency.opened(), emergency.expires());
        }
    }

    private void put(Incident incident) {
        all.values()
                .removeIf(old ->
                        old.closed() && old.emergency().expires().plus(KEPT).isBefore(snapshots.now()));
        all.put(incident.emergency().id(), incident);
        publish();
        share(incident);
        var stored = new Stored(List.copyOf(all.values()));
        writes.submit(() -> save(stored, incident));
    }

    private void save(Stored stored, Incident incident) {
        try {
            DurableFiles.replace(file, Json.write(stored).getBytes(UTF_8));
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
                .filter(incident -> incident.admitsPlainKey()
                        && !barred.contains(incident.emergency().id()))
                .map(Incident::emergency)
                .toList();
        Set<Id> closed = all.values().stream()
                .filter(Incident::closed)
                .map(incident -> incident.emergency().id())
                .collect(Collectors.toCollection(() -> new HashSet<>(barred)));
        snapshots.update(snapshot -> snapshot.withEmergencies(opened, closed));
    }
}
