package dev.glasskey.mining.trail;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One thing that a file held, on its way to the tally. */
sealed interface Item {
    /** A record. The id is a hash, or 0 if it has none. It has either a deed or a reason to be skipped. */
    record Dated(
            long id,
            int day,
            boolean synthetic,
            @Nullable ApiCall apiCall,
            @Nullable Skip skip) implements Item {}

    record Skipped(Skip why) implements Item {}

    record Damaged(String fault) implements Item {}

    record Principal(Actor actor, String arn) {}

    /** The resources are by action, where they were looked for. */
    record ApiCall(Principal who, List<String> actions, Map<String, List<String>> resources, boolean unsure) {}
}
