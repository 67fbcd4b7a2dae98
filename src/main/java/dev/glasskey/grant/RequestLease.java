package dev.glasskey.grant;

import dev.glasskey.approval.Move;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** Lets one node at a time make a move on a membership request, under a lease and from the database's latest word. */
final class RequestLease {
    /** Longer than a move takes, and short enough that a node which dies in one holds no one up for long. */
    private static final Duration LENGTH = Duration.ofSeconds(5);

    private static final Duration PAUSE = Duration.ofMillis(15);

    private RequestLease() {}

    /** A move that ends the request goes ahead without the database. */
    static void take(Roster roster, Cluster cluster, Move move, Runnable making) {
        String lease = "request " + move.request();
        try {
            roster.requireDatabase();
            await(cluster, lease);
        } catch (Refusal away) {
            if (move.furthers()) {
                throw away;
            }
            making.run();
            return;
        }
        try {
            roster.refresh(move.request());
            making.run();
            // If an end is not stored in time, the lease is left to run out.
            if (!move.furthers() && !cluster.spread(roster::isStored)) {
                return;
            }
        } catch (Refusal refusal) {
            release(cluster, lease);
            throw refusal;
        }
        release(cluster, lease);
    }

    private static void await(Cluster cluster, String lease) {
        long end = System.nanoTime() + LENGTH.multipliedBy(2).toNanos();
        while (!cluster.hold(lease, LENGTH)) {
            if (System.nanoTime() - end > 0) {
                throw new Refusal(Code.IN_USE, "Other nodes are busy with this request.", "Try again.");
            }
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }

    private static void release(Cluster cluster, String lease) {
        try {
            cluster.hold(lease, Duration.ZERO);
        } catch (Refusal away) {
            // It runs out by itself.
        }
    }
}
