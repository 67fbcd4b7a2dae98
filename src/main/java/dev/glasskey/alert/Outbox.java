package dev.glasskey.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.core.JsonProcessingException;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.WriteBehind;
import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Alerts;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Sink;
import dev.glasskey.site.Topic;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Keeps each alert on disk, one file for each sink that it is routed to, until that sink has taken it. */
public final class Outbox implements AutoCloseable {
    public static final String DELIVERED = "delivered";
    private static final int REMEMBERED = 1000;
    /** Long enough for a push of the site to reach every node. */
    private static final Duration SAME_ALERT = Duration.ofMinutes(5);

    private static final Duration LAST_CHANCE = Duration.ofSeconds(2);

    private final Path directory;
    private final Snapshots snapshots;
    private final Alerts alerts;
    private final Clock clock;
    private final Map<String, AlertSender> senders = new ConcurrentHashMap<>();
    private final Map<List<String>, String> settled = new LinkedHashMap<>();
    private final Map<String, Sink> lastKnown = new ConcurrentHashMap<>();
    private final List<Alert> early = new ArrayList<>();
    private final WriteBehind files = new WriteBehind(Disk.REAL);
    private @Nullable AlertPayloads alertPayloads;
    private volatile @Nullable Cluster cluster;

    private record Stored(
            @JsonProperty("sink") String sink,
            @JsonProperty("alert") Alert alert) {}

    /** It holds what is raised until {@link #start}, when the site says where it goes. */
    public Outbox(Path directory, Snapshots snapshots, Alerts alerts, Clock clock) {
        this(directory, snapshots, alerts, clock, new ClusterHandle());
    }

    public Outbox(Path directory, Snapshots snapshots, Alerts alerts, Clock clock, ClusterHandle nodes) {
        this.directory = directory;
        this.snapshots = snapshots;
        this.alerts = alerts;
        this.clock = clock;
        alerts.listen(this::take);
        nodes.whenClustered(this::join);
    }

    /** Begins to deliver. The source says in each alert which node speaks. */
    public synchronized void start(String source, UnaryOperator<@Nullable String> environment) {
        alertPayloads = new AlertPayloads(environment, source);
        try {
            for (Path file : DurableFiles.list(directory, ".json")) {
                resume(file);
            }
        } catch (IOException e) {
            alerts.log("The outbox cannot be read: " + Refusal.causeOf(e) + ".");
        }
        early.forEach(this::take);
        early.clear();
    }

    /** For each sink that the topic is routed to: {@link #DELIVERED}, or why the alert is not. */
    public SortedMap<String, String> deliveryOf(String alert, Topic topic) {
        var states = new TreeMap<String, String>();
        for (Sink sink : routes(topic)) {
            synchronized (settled) {
                states.put(
                        sink.name(),
                        Optional.ofNullable(settled.get(List.of(alert, sink.name())))
                                .or(() -> Optional.ofNullable(senders.get(sink.name()))
                                        .flatMap(AlertSender::trouble))
                                .orElse("it has not answered"));
            }
        }
        return states;
    }

    /** The sinks whose last try failed, and why. */
    public SortedMap<String, String> troubles() {
        var troubles = new TreeMap<String, String>();
        senders.forEach((name, sender) ->
                sender.trouble().filter(why -> sink(name).isPresent()).ifPresent(why -> troubles.put(name, why)));
        return troubles;
    }

    private synchronized void take(Alert alert) {
        if (alertPayloads == null) {
            early.add(alert);
            return;
        }
        enqueue(alert, routes(alert.topic()));
    }

    private synchronized void enqueue(Alert alert, List<Sink> sinks) {
        for (Sink sink : sinks) {
            lastKnown.put(sink.name(), sink);
            byte[] stored = Json.write(new Stored(sink.name(), alert)).getBytes(UTF_8);
            files.submit(() -> keep(fileOf(alert, sink.name()), stored));
            sender(sink.name()).add(alert);
        }
    }

    /** Not fsynced, which would hold up the journal: it outlives the process, if not a power cut. */
    private static void keep(Path path, byte[] stored) {
        try (FileChannel file = DurableFiles.createNew(path)) {
            DurableFiles.write(file, ByteBuffer.wrap(stored));
        } catch (IOException e) {
            // A full disk is just when an alert has to go out, so it goes from memory.
        }
    }

    private void resume(Path file) throws IOException {
        try {
            Stored stored = Json.read(Files.readAllBytes(file), Stored.class);
            sender(stored.sink()).add(stored.alert());
        } catch (JsonProcessingException e) {
            alerts.log("The unfinished alert " + file + " is dropped.");
            Files.delete(file);
        }
    }

    private AlertSender sender(String sink) {
        return senders.computeIfAbsent(
                sink,
                name -> new AlertSender(
                        alert -> destination(alert, name),
                        this::isOurs,
                        Objects.requireNonNull(alertPayloads),
                        clock,
                        (alert, dropped) -> settle(alert, name, dropped)));
    }

    /** Has an alert that every node raises sent by the first of them. */
    public void join(Cluster nodes) {
        cluster = nodes;
    }

    private boolean isOurs(Alert alert) {
        Cluster nodes = cluster;
        try {
            return nodes == null
                    || !alert.isOfSite()
                    || nodes.hold("alert " + Sha256.of(alert.message().getBytes(UTF_8)), SAME_ALERT);
        } catch (Refusal away) {
            // Twice is better than never.
            return true;
        }
    }

    private void settle(Alert alert, String sink, @Nullable String dropped) {
        List<Sink> successors = AlertSender.NO_SINK.equals(dropped) ? successors(alert) : List.of();
        enqueue(alert, successors);
        if (dropped != null && successors.isEmpty()) {
            alerts.log("An alert to " + sink + " is dropped, because " + dropped + ": " + alert.text());
        }
        synchronized (settled) {
            settled.put(List.of(alert.id(), sink), Objects.requireNonNullElse(dropped, DELIVERED));
            if (settled.size() > REMEMBERED) {
                settled.remove(settled.keySet().iterator().next());
            }
        }
        // If this fails, it is sent once more after a restart, under the same id.
        files.submit(() -> DurableFiles.remove(fileOf(alert, sink)));
    }

    /** A sink that the site has dropped, as when it is renamed, hands its alerts on. With none to hand them to, it keeps trying. */
    private Optional<Sink> destination(Alert alert, String name) {
        return sink(name)
                .or(() ->
                        routes(alert.topic()).isEmpty() ? Optional.ofNullable(lastKnown.get(name)) : Optional.empty());
    }

    private List<Sink> successors(Alert alert) {
        synchronized (settled) {
            return routes(alert.topic()).stream()
                    .filter(sink -> !settled.containsKey(List.of(alert.id(), sink.name())))
                    .toList();
        }
    }

    private Path fileOf(Alert alert, String sink) {
        return directory.resolve(alert.id() + "." + sink + ".json");
    }

    private Optional<Sink> sink(String name) {
        return Optional.ofNullable(snapshots.site().panicRoom().sinks().get(name));
    }

    private List<Sink> routes(Topic topic) {
        return snapshots.site().panicRoom().sinks().values().stream()
                .filter(sink -> sink.topics().contains(topic))
                .toList();
    }

    /** Gives the sinks that work a moment to take the last alerts, the closing checkpoint among them. */
    @Override
    public void close() {
        long end = System.nanoTime() + LAST_CHANCE.toNanos();
        while (senders.values().stream().anyMatch(AlertSender::isBusy) && System.nanoTime() < end) {
            LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
        }
        senders.values().forEach(AlertSender::close);
    }
}
