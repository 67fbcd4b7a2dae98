package dev.glasskey.cluster;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Cluster membership, by heartbeats. Each node sends one every second, with its boards: state that lasts only as long as the node does. */
public final class Roll {
    static final String TOPIC = "beat";
    private static final Duration BEAT = Duration.ofSeconds(1);
    private static final Duration SILENCE = Duration.ofSeconds(5);

    /** Longer than a node is down for a repair, and short enough that one which is left alone comes to act alone. */
    private static final Duration SOLITUDE = Duration.ofDays(1);

    private final String run;
    private final MessageSigner messages;
    private final Path mark;
    private final Map<String, SharedState> boards = new ConcurrentHashMap<>();
    private final Map<String, LastHeartbeat> peers = new ConcurrentHashMap<>();
    private volatile boolean company;
    private volatile boolean greet;
    private volatile long lonelySince = System.nanoTime();

    // The writer's own.
    private @Nullable Heartbeat said;
    private long saidAt;

    private record SharedState(Supplier<?> ours, BiConsumer<Peer, @Nullable String> theirs) {}

    private record Heartbeat(
            @JsonProperty("peer") Peer peer,
            @JsonProperty("leaving") boolean leaving,
            @JsonProperty("boards") Map<String, String> boards) {}

    private record LastHeartbeat(Peer peer, long at) {}

    Roll(String run, MessageSigner messages, Path mark) {
        this.run = run;
        this.messages = messages;
        this.mark = mark;
        this.company = Files.exists(mark);
    }

    /** {@code theirs} is told of each peer's board every second, and with null when that peer has gone. */
    public <T> void board(String name, Class<T> type, Supplier<T> ours, BiConsumer<Peer, @Nullable T> theirs) {
        boards.put(
                name,
                new SharedState(
                        ours,
                        (peer, json) -> theirs.accept(peer, json == null ? null : MessageSigner.read(json, type))));
    }

    public List<Peer> peers() {
        return peers.values().stream()
                .map(LastHeartbeat::peer)
                .sorted(Comparator.comparing(Peer::name))
                .toList();
    }

    /** Whether this node is one of several, even if it cannot hear the others now. It outlives a restart. */
    public boolean hasCompany() {
        return company;
    }

    /** Has the next beat sent whether or not anything has changed. */
    void greet() {
        greet = true;
    }

    /** What to post now, if anything has changed or a second has passed. */
    Optional<Hub.Notice> beat(Peer self, boolean leaving) {
        var ours = new TreeMap<String, String>();
        boards.forEach((name, board) -> ours.put(name, Json.write(board.ours().get())));
        var heartbeat = new Heartbeat(self, leaving, ours);
        if (heartbeat.equals(said) && !greet && System.nanoTime() - saidAt < BEAT.toNanos()) {
            return Optional.empty();
        }
        greet = false;
        said = heartbeat;
        saidAt = System.nanoTime();
        return Optional.of(new Hub.Notice(null, TOPIC, messages.seal(TOPIC, heartbeat)));
    }

    /** Says whether it came from a node with the site's keys. */
    boolean hear(String envelope) {
        Optional<Heartbeat> opened = messages.open(TOPIC, envelope, Heartbeat.class);
        opened.filter(heartbeat -> !heartbeat.peer().run().equals(run)).ifPresent(heartbeat -> {
            lonelySince = System.nanoTime();
            if (heartbeat.leaving()) {
                drop(heartbeat.peer());
                return;
            }
            if (!company) {
                company = true;
                DurableFiles.mark(mark);
            }
            if (peers.put(heartbeat.peer().run(), new LastHeartbeat(heartbeat.peer(), System.nanoTime())) == null) {
                greet = true;
            }
            boards.forEach((name, board) ->
                    board.theirs().accept(heartbeat.peer(), heartbeat.boards().get(name)));
        });
        return opened.isPresent();
    }

    void dropSilent() {
        long now = System.nanoTime();
        peers.values().stream()
                .filter(heard -> now - heard.at() > SILENCE.toNanos())
                .forEach(heard -> drop(heard.peer()));
        if (company && now - lonelySince > SOLITUDE.toNanos()) {
            company = mark.toFile().exists() && !mark.toFile().delete();
        }
    }

    /** For when the database is away, which says nothing of whether the others are. */
    void dropAll() {
        lonelySince = System.nanoTime();
        peers().forEach(this::drop);
    }

    private void drop(Peer peer) {
        peers.remove(peer.run());
        boards.values().forEach(board -> board.theirs().accept(peer, null));
    }
}
