package dev.glasskey.verb;

import dev.glasskey.cluster.Cluster;
import dev.glasskey.policy.Caller;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

/** What a verb can ask about the node that it runs on. */
public final class NodeStatus {
    private final Supplier<Optional<Cluster>> cluster;
    private final BooleanSupplier replication;
    private final Function<Caller, List<String>> degraded;

    public NodeStatus(
            Supplier<Optional<Cluster>> cluster, BooleanSupplier replication, Function<Caller, List<String>> degraded) {
        this.cluster = cluster;
        this.replication = replication;
        this.degraded = degraded;
    }

    /** Empty on H2 and on a standby. */
    public Optional<Cluster> cluster() {
        return cluster.get();
    }

    /** Waits a moment, and says whether every other node can learn of what was done here. */
    public boolean awaitReplication() {
        return replication.getAsBoolean();
    }

    /** What does not work now, a sentence each, as far as this caller may know. */
    public List<String> degraded(Caller caller) {
        return degraded.apply(caller);
    }
}
