package dev.glasskey.cluster;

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

/** Who else is there. Each node says so every second, along with its boards: what lasts only as long as it does. */
public final class Roll {
    static final String TOPIC = "beat";
    private static final Duration BEAT = Duration.ofSeconds(1);
    private static final Duration SILENCE = Duration.ofSeconds(5);

    /** Longer than a node is down for a repair, and short enough that one which is left alone comes to act alone. */
    private static final Duration SOLITUDE = Duration.ofDays(1);

    private final String run;
    private final Envelopes envelopes;
    private final Path mark;
    private final Map<String, Board> boards = new ConcurrentHashMap<>();
    private final Map<String, Heard> peers = new ConcurrentHashMap<>();
    private volatile boolean company;
    private volatile boolean greet;
    private volatile long lonelySince = System.nanoTime();

    // The writer's own.
    private @Nullable Beat said;
    private long saidAt;

    private record Board(Supplier<?> ours, BiConsumer<Peer, @Nullable String> theirs) {}

    private record Beat(Peer peer, boolean leaving, Map<String, String> boards) {}

    private record Heard(Peer peer, long at) {}

    Roll(String run, Envelopes envelopes, Path mark) {
        this.run = run;
        this.envelopes = envelopes;
        this.mark = mark;
        this.company = Files.exists(mark);
    }

    /** {@code theirs} is told of each peer's board every second, and with null when that peer has gone. */
    public <T> void board(String name, Class<T> type, Supplier<T> ours, BiConsumer<Peer, @Nullable T> theirs) {
        boards.put(
                name,
                new Board(ours, (peer, json) -> theirs.accept(peer, json == null ? null : Envelopes.read(json, type))));
    }

    public List<Peer> peers() {
        return peers.values().stream()
                .map(Heard::peer)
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
        var beat = new Beat(self, leaving, ours);
        if (beat.equals(said) && !greet && System.nanoTime() - saidAt < BEAT.toNanos()) {
            return Optional.empty();
        }
        greet = false;
        said = beat;
        saidAt = System.nanoTime();
        return Optional.of(new Hub.Notice(null, TOPIC, envelopes.seal(TOPIC, beat)));
    }

    /** Says whether it came from a node with the site's keys. */
    boolean hear(String envelope) {
        Optional<Beat> opened = envelopes.open(TOPIC, envelope, Beat.class);
        opened.filter(beat -> !beat.peer().run().equals(run)).ifPresent(beat -> {
            lonelySince = System.nanoTime();
            if (beat.leaving()) {
                drop(beat.peer());
                return;
            }
            if (!company) {
                company = true;
                DurableFiles.mark(mark);
            }
            if (peers.put(beat.peer().run(), new Heard(beat.peer(), System.nanoTime())) == null) {
                greet = true;
            }
            boards.forEach((name, board) ->
                    board.theirs().accept(beat.peer(), beat.boards().get(name)));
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
