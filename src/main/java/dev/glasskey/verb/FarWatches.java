package dev.glasskey.verb;

import dev.glasskey.bastion.Oversight;
import dev.glasskey.bastion.Watch;
import dev.glasskey.bastion.Watcher;
import dev.glasskey.cluster.Calls;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.Peer;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** Watching a session on another node, which keeps the watch and is asked for its output a few times a second. */
final class FarWatches {
    private static final Duration TURN = Duration.ofMillis(200);

    /** A watch that is not asked for this long has lost its watcher's node. */
    private static final Duration ABANDONED = Duration.ofSeconds(20);

    private final Map<String, Lent> lent = new ConcurrentHashMap<>();
    private final Calls.Line<Opening, Opened> openings;
    private final Calls.Line<String, Turn> turns;
    private final Calls.Line<String, Boolean> closings;

    private record Lent(Watch watch, AtomicBoolean asked) {}

    private record Opening(Id session, Caller by) {}

    private record Opened(Peer node, String watch, String subject, String size) {}

    private record Turn(boolean over, String size, Watcher.Batch batch) {}

    FarWatches(Oversight oversight, Cluster cluster) {
        Calls calls = cluster.calls();
        openings = calls.line("watch", Opening.class, Opened.class, opening -> {
            Watch watch = oversight.watch(opening.session(), opening.by());
            String id = UUID.randomUUID().toString();
            lent.put(id, new Lent(watch, new AtomicBoolean()));
            closeIfAbandoned(id);
            return new Opened(cluster.self(), id, watch.subject(), watch.size());
        });
        turns = calls.line("watch on", String.class, Turn.class, id -> {
            Lent found = Optional.ofNullable(lent.get(id))
                    .orElseThrow(() -> new Refusal(
                            Code.ALREADY_ENDED, "The session's node has ended this watch.", "Watch it again."));
            found.asked().set(true);
            return new Turn(
                    found.watch().isOver(), found.watch().size(), found.watch().next());
        });
        closings = calls.line("watch off", String.class, Boolean.class, this::close);
    }

    Optional<Watch> open(Id session, Caller caller) {
        return openings.any(new Opening(session, caller)).map(Far::new);
    }

    private void closeIfAbandoned(String id) {
        CompletableFuture.delayedExecutor(ABANDONED.toMillis(), TimeUnit.MILLISECONDS)
                .execute(() -> {
                    Lent found = lent.get(id);
                    if (found != null && found.asked().getAndSet(false)) {
                        closeIfAbandoned(id);
                    } else {
                        close(id);
                    }
                });
    }

    private boolean close(String id) {
        Lent found = lent.remove(id);
        if (found != null) {
            found.watch().close();
        }
        return found != null;
    }

    private final class Far implements Watch {
        private final Opened opened;
        private Turn last;
        private long askedAt = System.nanoTime();
        private boolean closed;

        Far(Opened opened) {
            this.opened = opened;
            this.last = new Turn(false, opened.size(), nothing());
        }

        private static Watcher.Batch nothing() {
            return new Watcher.Batch(new byte[0], 0);
        }

        @Override
        public String subject() {
            return opened.subject();
        }

        @Override
        public String size() {
            return last.size();
        }

        @Override
        public boolean isOver() {
            return last.over();
        }

        @Override
        public Watcher.Batch next() {
            if (last.over() || System.nanoTime() - askedAt < TURN.toNanos()) {
                return nothing();
            }
            last = turns.ask(opened.node(), opened.watch());
            askedAt = System.nanoTime();
            return last.batch();
        }

        @Override
        public void close() {
            if (!closed) {
                closed = true;
                closings.tell(opened.node(), opened.watch());
            }
        }
    }
}
