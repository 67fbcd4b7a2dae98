package dev.glasskey.cluster;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The message bus and lease store that nodes share, which PostgreSQL implements. Each call refuses with the cause when it is away. */
public interface Hub extends AutoCloseable {
    /** The topic of the notice that goes with each stored fact. */
    String FACT = "fact";

    /** The topic of the notice that goes with each change of a membership. Its body is the id. */
    String MEMBERSHIP = "membership";

    /** With no recipient it is for every node. */
    record Notice(@Nullable String recipient, String topic, String body) {}

    record Row(
            String topic, String id, long stamp, @Nullable Instant expires, String body) {}

    /** Begins to follow the notices from now on, and gives the facts so far. */
    List<Row> open();

    /** The notices since the last call, each once. It waits this long at most for one. */
    List<Notice> await(String recipient, Duration patience);

    void post(List<Notice> notices);

    /** Stores each one unless a later one is there, and tells the nodes. */
    void put(List<Row> facts);

    /** Takes or renews a lease, by the database's clock, unless another holder has it. */
    boolean hold(String name, String holder, Duration length);

    /** Removes old notices, and the facts and leases that have run out. */
    void prune();

    @Override
    void close();
}
