package dev.glasskey.verb;

import com.fasterxml.jackson.annotation.JsonProperty;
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
final class RemoteWatches {
    private static final Duration TURN = Duration.ofMillis(200);

    /** A watch that is not asked for this long has lost its watcher's node. */
    private static final Duration ABANDONED = Duration.ofSeconds(20);

    private final Map<String, HostedWatch> hostedWatches = new ConcurrentHashMap<>();
    private final Calls.Line<OpenCall, OpenReply> opens;
    private final Calls.Line<String, PollReply> polls;
    private final Calls.Line<String, Boolean> closings;

    private record HostedWatch(Watch watch, AtomicBoolean asked) {}

    private record OpenCall(
            @JsonProperty("session") Id session,
            @JsonProperty("by") Caller by) {}

    private record OpenReply(
            @JsonProperty("node") Peer node,
            @JsonProperty("watch") String watch,
            @JsonProperty("subject") String subject,
            @JsonProperty("size") String size) {}

    private record PollReply(
            @JsonProperty("over") boolean over,
            @JsonProperty("size") String size,
            @JsonProperty("batch") Watcher.Batch batch) {}

    RemoteWatches(Oversight oversight, Cluster cluster) {
        Calls calls = cluster.calls();
        opens = calls.line("watch", OpenCall.class, OpenReply.class, opening -> {
            Watch watch = oversight.watch(opening.session(), opening.by());
            String id = UUID.randomUUID().toString();
            hostedWatches.put(id, new HostedWatch(watch, new AtomicBoolean()));
            closeIfAbandoned(id);
            return new OpenReply(cluster.self(), id, watch.subject(), watch.size());
        });
        polls = calls.line("watch on", String.class, PollReply.class, id -> {
            HostedWatch found = Optional.ofNullable(hostedWatches.get(id))
                    .orElseThrow(() -> new Refusal(
                            Code.ALREADY_ENDED, "The session's node has ended this watch.", "Watch it again."));
            found.asked().set(true);
            return new PollReply(
                    found.watch().isOver(), found.watch().size(), found.watch().next());
        });
        closings = calls.line("watch off", String.class, Boolean.class, this::close);
    }

    Optional<Watch> open(Id session, Caller caller) {
        return opens.any(new OpenCall(session, caller)).map(RemoteWatch::new);
    }

    private void closeIfAbandoned(String id) {
        CompletableFuture.delayedExecutor(ABANDONED.toMillis(), TimeUnit.MILLISECONDS)
                .execute(() -> {
                    HostedWatch found = hostedWatches.get(id);
                    if (found != null && found.asked().getAndSet(false)) {
                        closeIfAbandoned(id);
                    } else {
                        close(id);
                    }
                });
    }

    private boolean close(String id) {
        HostedWatch found = hostedWatches.remove(id);
        if (found != null) {
            found.watch().close();
        }
        return found != null;
    }

    private final class RemoteWatch implements Watch {
        private final OpenReply opened;
        private PollReply last;
        private long askedAt = System.nanoTime();
        private boolean closed;

        RemoteWatch(OpenReply opened) {
            this.opened = opened;
            this.last = new PollReply(false, opened.size(), nothing());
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
            last = polls.ask(opened.node(), opened.watch());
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
