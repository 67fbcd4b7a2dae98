package dev.glasskey.connector.directory;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.Shelf;
import dev.glasskey.connector.Failure;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The claims, one to a file: giving one up then needs no room on the disk. Reading them never waits. In a cluster every
 * node has them all, since any may come to lead.
 */
final class ManagedMembers {
    /** How long nodes are told that a claim was given up. One that was down for longer brings it back, and the member is removed. */
    private static final Duration DROPS_KEPT = Duration.ofDays(30);

    private final Path directory;
    private final Clock clock;
    private final Map<String, ManagedMember> claims = new ConcurrentHashMap<>();
    private final List<String> unreadable = new ArrayList<>();
    private volatile @Nullable Replication shared;
    private Instant stamp = Instant.EPOCH;

    /** With no claim it was given up. */
    private record Announced(
            @JsonProperty("claim") @Nullable ManagedMember claim,
            @JsonProperty("stamp") Instant stamp) {}

    private record Replication(Cluster cluster, Shelf<Announced> shelf) {}

    ManagedMembers(Path directory, Clock clock) {
        this.directory = directory;
        this.clock = clock;
        try {
            for (Path file : DurableFiles.list(directory, ".json")) {
                try {
                    ManagedMember claim = Json.read(Files.readAllBytes(file), ManagedMember.class);
                    claims.put(claim.id(), claim);
                } catch (IOException e) {
                    unreadable.add(file + ": " + Refusal.causeOf(e));
                }
            }
        } catch (IOException e) {
            unreadable.add(Refusal.causeOf(e));
        }
    }

    /** Each file's time is the stamp under which it is shared. */
    synchronized void join(Cluster cluster) {
        shared = new Replication(cluster, cluster.facts().shelf("claim", Announced.class, this::learn));
        claims.values().forEach(claim -> tell(claim.id(), new Announced(claim, timeOf(file(claim.id())))));
        try {
            for (Path mark : DurableFiles.list(drops(), "")) {
                if (timeOf(mark).plus(DROPS_KEPT).isBefore(clock.instant())) {
                    Files.delete(mark);
                } else {
                    tell(String.valueOf(mark.getFileName()), new Announced(null, timeOf(mark)));
                }
            }
        } catch (IOException e) {
            unreadable.add(Refusal.causeOf(e));
        }
    }

    /** What could not be loaded, and so will not be removed. */
    List<String> unreadable() {
        return unreadable;
    }

    List<ManagedMember> all() {
        return claims.values().stream()
                .sorted(Comparator.comparing(ManagedMember::tried).thenComparing(ManagedMember::id))
                .toList();
    }

    List<ManagedMember> of(String name) {
        return all().stream().filter(claim -> claim.directory().equals(name)).toList();
    }

    Stream<ManagedMember> on(String name, String groupKey) {
        return claims.values().stream()
                .filter(claim ->
                        claim.directory().equals(name) && claim.groupKey().equals(groupKey));
    }

    /** The claim counts only if it is on disk and, where there are other nodes, in the database. */
    void stake(ManagedMember claim) throws Failure {
        synchronized (this) {
            var told = new Announced(claim, nextStamp());
            try {
                write(claim.id(), told);
            } catch (IOException e) {
                throw Failure.refused("this node cannot note down what it adds: " + Refusal.causeOf(e));
            }
            claims.put(claim.id(), claim);
            tell(claim.id(), told);
        }
        Replication nodes = shared;
        if (nodes != null
                && !(nodes.cluster().spread(() -> true) && nodes.cluster().leads())) {
            throw Failure.refused("this node cannot tell the others what it adds");
        }
    }

    /** The change counts even if the disk refuses it: the older file still leads to the member's removal. */
    synchronized ManagedMember change(ManagedMember claim, UnaryOperator<ManagedMember> change) {
        ManagedMember current = claims.get(claim.id());
        if (current == null) {
            return claim;
        }
        ManagedMember changed = change.apply(current);
        put(claim.id(), new Announced(changed, nextStamp()));
        return changed;
    }

    synchronized void drop(ManagedMember claim) {
        put(claim.id(), new Announced(null, nextStamp()));
    }

    private void put(String id, Announced told) {
        learn(id, told);
        tell(id, told);
    }

    private synchronized void learn(String id, Announced told) {
        stamp = Collections.max(List.of(stamp, told.stamp()));
        claims.compute(id, (same, old) -> told.claim());
        try {
            write(id, told);
        } catch (IOException e) {
            Logger.getLogger(ManagedMembers.class.getName())
                    .warning("A claim could not be noted down: " + Refusal.causeOf(e));
        }
    }

    private void tell(String id, Announced told) {
        Replication nodes = shared;
        if (nodes != null) {
            nodes.shelf()
                    .put(
                            id,
                            told,
                            told.stamp(),
                            told.claim() == null ? told.stamp().plus(DROPS_KEPT) : null);
        }
    }

    /** Later than any that this node has seen, whatever the clocks say. */
    private Instant nextStamp() {
        stamp = Collections.max(List.of(stamp.plusMillis(1), clock.instant().truncatedTo(ChronoUnit.MILLIS)));
        return stamp;
    }

    private void write(String id, Announced told) throws IOException {
        if (told.claim() != null) {
            DurableFiles.replace(file(id), Json.write(told.claim()).getBytes(UTF_8));
            Files.setLastModifiedTime(file(id), FileTime.from(told.stamp()));
        } else if (Files.deleteIfExists(file(id))) {
            // A file that came back after a crash would remove a member that someone else had added since.
            DurableFiles.syncName(file(id));
            if (shared != null && DurableFiles.mark(drops().resolve(id))) {
                Files.setLastModifiedTime(drops().resolve(id), FileTime.from(told.stamp()));
            }
        }
    }

    private Path file(String id) {
        return directory.resolve(id + ".json");
    }

    private Path drops() {
        return directory.resolve("dropped");
    }

    private static Instant timeOf(Path file) {
        return Instant.ofEpochMilli(file.toFile().lastModified());
    }
}
