package dev.glasskey.node;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Segments;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.time.Instant;
import java.util.Optional;

/** Notices a node that runs on a copy of another's data directory. Its records would take the other's numbers. */
final class ClonedNodeDetector {
    private static final String CLONE =
            "This node runs on a copy of another node's data directory, so its record is not shared."
                    + " Stop it, keep that directory, and start it on an empty one.";

    private volatile boolean clone;

    private record Claim(
            @JsonProperty("journal") String journal,
            @JsonProperty("started") Instant started) {}

    ClonedNodeDetector(ClusterHandle cluster, DataDirectory data, Alerts alerts, Clock clock) {
        cluster.whenClustered(nodes -> {
            try {
                Segments.identity(data.journal()).ifPresent(journal -> watch(nodes, journal, clock.instant(), alerts));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    /** Of two with one journal, the one that started later is the copy, for as long as it runs. */
    private void watch(Cluster cluster, String journal, Instant started, Alerts alerts) {
        var ours = new Claim(journal, started);
        cluster.roll().board("journal", Claim.class, () -> ours, (peer, theirs) -> {
            if (!clone
                    && theirs != null
                    && theirs.journal().equals(journal)
                    && theirs.started().isBefore(started)) {
                clone = true;
                alerts.raise(CLONE);
            }
        });
    }

    Optional<String> trouble() {
        return clone ? Optional.of(CLONE) : Optional.empty();
    }
}
