package dev.glasskey.node;

import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;

/** Counters of audit events and decisions since the node started, for the metrics. No user can add a name to what is counted. */
public final class Tally implements Consumer<Map<String, Object>> {
    public static final List<String> OUTCOMES = List.of("allow", "action", "approve", "breakglass", "deny");

    private final Map<Object, LongAdder> counts = new ConcurrentHashMap<>();

    @Override
    public void accept(Map<String, Object> event) {
        Kind kind = (Kind) Objects.requireNonNull(Field.KIND.in(event));
        add(kind, 1);
        if (kind == Kind.ACCESS_REFUSED) {
            add("deny", 1);
        } else if ((kind == Kind.SESSION_STARTED || kind == Kind.WEB_STARTED || kind == Kind.WEB_READ)
                && Field.MODE.in(event) instanceof String mode) {
            add(mode, Field.REQUESTS.in(event) instanceof List<?> requests ? requests.size() : 1);
        }
    }

    public long events(Kind kind) {
        return count(kind);
    }

    /** Of SSH channels and the proxy's requests. */
    public long decisions(String outcome) {
        return count(outcome);
    }

    private void add(Object name, int more) {
        counts.computeIfAbsent(name, unused -> new LongAdder()).add(more);
    }

    private long count(Object name) {
        LongAdder count = counts.get(name);
        return count == null ? 0 : count.sum();
    }
}
