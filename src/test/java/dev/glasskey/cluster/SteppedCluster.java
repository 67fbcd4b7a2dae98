package dev.glasskey.cluster;

import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.List;

/** Takes the steps of a cluster's two threads one at a time, on the caller's. */
public record SteppedCluster(Cluster cluster, Hub hub) {
    /** Connects or disconnects as need be, sends what waits, and says whether anything was heard. */
    public boolean exchange() {
        try {
            if (cluster.outage().isPresent()) {
                cluster.connect();
            }
            cluster.flush(false);
            List<Hub.Notice> notices = hub.await(cluster.self().run(), Duration.ZERO);
            cluster.hear(notices);
            return !notices.isEmpty();
        } catch (Refusal away) {
            cluster.disconnect(away);
            return false;
        }
    }

    /** Only sends, for a step that would otherwise wait for the writer's thread. */
    public void send() {
        try {
            cluster.flush(false);
        } catch (Refusal away) {
            cluster.disconnect(away);
        }
    }

    /** Stands in for the seconds of silence after which the others give a node up. */
    public void fallSilent() {
        cluster.flush(true);
    }
}
