package dev.glasskey.verb;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.bastion.Oversight;
import dev.glasskey.bastion.Watch;
import dev.glasskey.cluster.Calls;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The live sessions of this node and of the others. The node that has a session decides who may see or end it, and journals that. */
public final class LiveSessions {
    private final Oversight oversight;
    private volatile @Nullable RemoteCalls others;

    private record RemoteCalls(
            Cluster cluster,
            Calls.Line<Caller, SessionsVerb.Live[]> lists,
            Calls.Line<Kill, SessionsVerb.Live> kills,
            RemoteWatches watches) {}

    private record Kill(
            @JsonProperty("session") Id session,
            @JsonProperty("by") Caller by,
            @JsonProperty("reason") @Nullable String reason) {}

    public LiveSessions(Oversight oversight) {
        this.oversight = oversight;
    }

    public LiveSessions(Oversight oversight, ClusterHandle cluster) {
        this(oversight);
        cluster.whenClustered(this::join);
    }

    public void join(Cluster cluster) {
        Calls calls = cluster.calls();
        others = new RemoteCalls(
                cluster,
                calls.line(
                        "sessions",
                        Caller.class,
                        SessionsVerb.Live[].class,
                        caller -> here(caller).toArray(SessionsVerb.Live[]::new)),
                calls.line("kill", Kill.class, SessionsVerb.Live.class, this::killHere),
                new RemoteWatches(oversight, cluster));
    }

    public long countHere() {
        return oversight.countHere();
    }

    /** A node that does not answer is left out. */
    List<SessionsVerb.Live> list(Caller caller) {
        Stream<SessionsVerb.Live> elsewhere = Stream.ofNullable(others)
                .flatMap(nodes -> nodes.lists().all(caller).stream())
                .flatMap(Arrays::stream);
        return Stream.concat(here(caller), elsewhere)
                .sorted(Comparator.comparing(SessionsVerb.Live::started))
                .toList();
    }

    SessionsVerb.Live kill(Id id, Caller caller, @Nullable String reason) {
        var kill = new Kill(id, caller, reason);
        return hereOr(() -> killHere(kill), nodes -> nodes.kills().any(kill));
    }

    Watch watch(Id id, Caller caller) {
        return hereOr(
                () -> oversight.watch(id, caller), nodes -> nodes.watches().open(id, caller));
    }

    private <T> T hereOr(Supplier<T> here, Function<RemoteCalls, Optional<T>> elsewhere) {
        try {
            return here.get();
        } catch (Refusal refusal) {
            RemoteCalls nodes = others;
            if (refusal.code() != Code.NOT_FOUND || nodes == null) {
                throw refusal;
            }
            boolean cutOff = nodes.cluster().roll().hasCompany()
                    && nodes.cluster().outage().isPresent();
            return elsewhere
                    .apply(nodes)
                    .orElseThrow(() -> cutOff
                            ? new Refusal(
                                    refusal.code(),
                                    refusal.why(),
                                    "This node cannot reach the others now. Connect to the one that has the session.")
                            : refusal);
        }
    }

    private Stream<SessionsVerb.Live> here(Caller caller) {
        return oversight.list(caller).stream().map(facts -> SessionsVerb.Live.of(facts, node()));
    }

    private SessionsVerb.Live killHere(Kill kill) {
        return SessionsVerb.Live.of(oversight.kill(kill.session(), kill.by(), kill.reason()), node());
    }

    private @Nullable String node() {
        RemoteCalls nodes = others;
        return nodes != null && nodes.cluster().roll().hasCompany()
                ? nodes.cluster().self().name()
                : null;
    }
}
