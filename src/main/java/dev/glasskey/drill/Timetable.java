package dev.glasskey.drill;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.cluster.Facts;
import dev.glasskey.cluster.Shelf;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.site.Drill;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/** The drill schedule, which says which drills are due. However many runs were missed while the node was down, one is made up. */
public final class Timetable {
    private final Path file;
    private final Map<String, Instant> lastDue = new HashMap<>();

    private @Nullable Shelf<Instant> shelf;

    private record Stored(@JsonProperty("last_due") Map<String, Instant> lastDue) {}

    public Timetable(Path file, ClusterHandle cluster) {
        this(file);
        cluster.whenClustered(nodes -> join(nodes.facts()));
    }

    public Timetable(Path file) {
        this.file = file;
        try {
            if (Files.exists(file)) {
                lastDue.putAll(Json.read(Files.readAllBytes(file), Stored.class).lastDue());
            }
        } catch (IOException e) {
            // Each drill then waits for its next time.
        }
    }

    /** Keeps it the same on every node, so that one which comes to lead neither repeats a run nor leaves one out. */
    public synchronized void join(Facts facts) {
        shelf = facts.shelf("drill", Instant.class, this::note);
        Map.copyOf(lastDue).forEach(this::note);
    }

    /** A drill that is seen for the first time waits for its next time. */
    public synchronized List<Drill> due(Collection<Drill> drills, Instant now) {
        return drills.stream()
                .filter(drill -> {
                    Instant last = lastDue.get(drill.name());
                    if (last == null && drill.schedule() != null) {
                        done(drill, now);
                    }
                    return last != null
                            && drill.schedule() != null
                            && drill.schedule()
                                    .after(last)
                                    .filter(next -> !next.isAfter(now))
                                    .isPresent();
                })
                .toList();
    }

    /** Call it after the run, so that one that a crash cuts short is made up too. */
    public synchronized void done(Drill drill, Instant started) {
        note(drill.name(), started);
    }

    private synchronized void note(String drill, Instant started) {
        Instant latest = lastDue.merge(drill, started, BinaryOperator.maxBy(Comparator.naturalOrder()));
        if (shelf != null) {
            shelf.put(drill, latest, latest, null);
        }
        try {
            DurableFiles.replace(file, Json.write(new Stored(lastDue)).getBytes(UTF_8));
        } catch (IOException e) {
            // After a restart it is run once more.
        }
    }
}
