package dev.glasskey.cluster;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The cluster, as each part is given it when it is made. On H2 and on a standby no cluster ever comes, so a part works
 * alone and shares nothing, with no code of its own for that case.
 */
public final class ClusterHandle {
    private final List<Consumer<Cluster>> subscribers = new ArrayList<>();
    private volatile @Nullable Cluster cluster;

    /** Has a part set up what it shares, in the order of these calls, before the cluster starts. */
    public synchronized void whenClustered(Consumer<Cluster> subscriber) {
        if (cluster == null) {
            subscribers.add(subscriber);
        } else {
            subscriber.accept(cluster);
        }
    }

    public synchronized void set(Cluster nodes) {
        cluster = nodes;
        subscribers.forEach(subscriber -> subscriber.accept(nodes));
        subscribers.clear();
    }

    public Optional<Cluster> get() {
        return Optional.ofNullable(cluster);
    }
}
