package dev.glasskey.journal;

import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Something that happened, on its way into the journal. */
public final class Event {
    private static final Set<String> RESERVED = Set.of("seq", "time", "kind", "prev", "hash");

    private static final Set<String> FREE_TEXT =
            Set.of("command", "typed", "directory", "path", "detail", "reason", "note", "cause", "ticket", "user");

    private final Kind kind;
    private final Map<String, Object> fields = new LinkedHashMap<>();
    private boolean urgent;

    public Event(Kind kind) {
        this.kind = kind;
    }

    /** A null value leaves the field out. */
    public Event with(String field, @Nullable Object value) {
        if (RESERVED.contains(field)) {
            throw new IllegalArgumentException(field + " is the journal's own field");
        }
        if (value != null) {
            fields.put(field, value);
        }
        return this;
    }

    public Event withAll(Map<String, ?> more) {
        more.forEach(this::with);
        return this;
    }

    public Event because(Refusal refusal) {
        return with("code", refusal.code()).with("cause", refusal.why());
    }

    /**
     * Marks something that goes ahead even when the journal cannot be written: breakglass, and whatever ends access. The
     * event then goes to stderr, and into the journal when that works again.
     */
    public Event urgent() {
        urgent = true;
        return this;
    }

    boolean isUrgent() {
        return urgent;
    }

    Kind kind() {
        return kind;
    }

    Map<String, Object> at(Instant time) {
        return at(time, UnaryOperator.identity());
    }

    Map<String, Object> at(Instant time, UnaryOperator<String> mask) {
        var all = new LinkedHashMap<String, Object>();
        all.put("time", Entry.TIME.format(time));
        all.put("kind", kind);
        fields.forEach((name, value) ->
                all.put(name, value instanceof String text && FREE_TEXT.contains(name) ? mask.apply(text) : value));
        return all;
    }
}
