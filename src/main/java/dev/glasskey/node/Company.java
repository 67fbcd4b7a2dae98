package dev.glasskey.node;

import dev.glasskey.cluster.Cluster;
import dev.glasskey.grant.Roster;
import dev.glasskey.review.Mirror;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A full node's view of its cluster: whether it is the leader, which runs the jobs that only one may, and what is wrong there. */
public final class Company implements AutoCloseable, Leadership {
    /** The node that opened a breakglass has this long to journal its expiry, before the one that leads does. */
    private static final Duration OPENERS_TURN = Duration.ofSeconds(15);

    private static final Duration RECONNECTING = Duration.ofSeconds(10);

    private final Roster roster;
    private final ClonedNodeDetector clones;
    private volatile @Nullable Joined joined;
    private volatile long hearing = System.nanoTime();

    private record Joined(Cluster cluster, Mirror mirror) {}

    Company(Roster roster, ClonedNodeDetector clones) {
        this.clones = clones;
        this.roster = roster;
    }

    void join(Cluster cluster, Mirror mirror) {
        joined = new Joined(cluster, mirror);
    }

    /** Empty on H2 and on a standby. */
    public Optional<Cluster> cluster() {
        return Optional.ofNullable(joined).map(Joined::cluster);
    }

    private boolean isAlone() {
        return cluster().filter(nodes -> nodes.roll().hasCompany()).isEmpty();
    }

    /** Whether this node is to journal expiries and keep the directories. That takes knowing every grant. */
    @Override
    public boolean leads() {
        return (isAlone() ? !missesNotices() : roster.isCurrent())
                && cluster().map(Cluster::leads).orElse(true);
    }

    /**
     * With a database that answers, a node that does not hear notices cannot tell that it is alone. That is so just after
     * the tables are made.
     */
    private boolean missesNotices() {
        boolean missing =
                roster.outage().isEmpty() && cluster().flatMap(Cluster::outage).isPresent();
        if (!missing) {
            hearing = System.nanoTime();
        }
        return missing;
    }

    /** The same for drills, digests and overdue reviews, which go by what all the journals say is done. */
    public boolean leadsAndHasRead() {
        Joined nodes = joined;
        return leads() && (nodes == null || isAlone() || nodes.mirror().isCurrent());
    }

    @Override
    public Instant othersExpiries(Instant now) {
        return !leads() ? Instant.MIN : isAlone() ? now : now.minus(OPENERS_TURN);
    }

    public boolean mayShip() {
        return roster.outage().isEmpty() && clones.trouble().isEmpty();
    }

    boolean spread() {
        return cluster().map(nodes -> nodes.spread(roster::isStored)).orElse(true);
    }

    Map<String, String> troubles() {
        var troubles = new HashMap<String, String>();
        roster.staleness().ifPresent(why -> troubles.put("grants", why));
        clones.trouble().ifPresent(why -> troubles.put("copy", why));
        Joined nodes = joined;
        if (nodes != null) {
            nodes.mirror().trouble().ifPresent(why -> troubles.put("peers", why));
            if (nodes.cluster().hasStranger()) {
                troubles.put(
                        "cluster",
                        "A node with other keys uses this database, and the two do not hear each other. Give both the same --keys.");
            }
            nodes.cluster()
                    .outage()
                    .filter(outage ->
                            !isAlone() || (missesNotices() && System.nanoTime() - hearing > RECONNECTING.toNanos()))
                    .ifPresent(
                            outage -> troubles.put("cluster", "This node does not hear the others. " + outage.why()));
        }
        return troubles;
    }

    @Override
    public void close() {
        cluster().ifPresent(Cluster::close);
    }
}
