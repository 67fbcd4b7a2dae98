package dev.glasskey.journal;

import dev.glasskey.text.Json;
import dev.glasskey.text.Sizes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * The urgent events that wait in memory until the journal can be written. Those of a breakglass or a lock have room of
 * their own, so that refusals cannot crowd them out.
 */
final class HeldEvents {
    private static final int MOST = 10_000;

    private final List<Map<String, Object>> events = new ArrayList<>();
    private final Allowance emergency = new Allowance(8L * Sizes.MIB);
    private final Allowance other = new Allowance(4L * Sizes.MIB);
    private long lost;

    private static final class Allowance {
        final long size;
        int count;
        long used;

        Allowance(long size) {
            this.size = size;
        }
    }

    synchronized void add(Map<String, Object> fields) {
        boolean vital = (Field.BREAKGLASS.isIn(fields) || Field.LOCK.isIn(fields))
                && !(Field.KIND.in(fields) instanceof Kind kind && kind.isRefusal());
        Allowance room = vital ? emergency : other;
        int size = Json.write(fields).length();
        if (room.count == MOST || room.used + size > room.size) {
            lost++;
        } else {
            room.count++;
            room.used += size;
            events.add(fields);
        }
    }

    synchronized List<Map<String, Object>> all() {
        return List.copyOf(events);
    }

    synchronized boolean isEmpty() {
        return events.isEmpty();
    }

    /** How many found no room. */
    synchronized long lost() {
        return lost;
    }

    synchronized void clear() {
        events.clear();
        lost = 0;
        for (Allowance room : List.of(emergency, other)) {
            room.count = 0;
            room.used = 0;
        }
    }
}
