package dev.glasskey.journal;

import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Something that happened, on its way into the journal. */
public final class Event {
    private static final Set<String> RESERVED = Set.of("seq", "time", "kind", "prev", "hash");

    private static final int LONGEST_IN_A_REFUSAL = 2000;

    private final Kind kind;
    private final Map<String, Object> fields = new LinkedHashMap<>();
    private boolean urgent;

    public Event(Kind kind) {
        this.kind = kind;
    }

    /** A null value leaves the field out. */
    public <T> Event with(Field<T> field, @Nullable T value) {
        return with(field.name(), value);
    }

    /** By name, for programs that write fields of their own. Glasskey's code uses a {@link Field}. */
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
        return with(Field.CODE, refusal.code()).with(Field.CAUSE, refusal.why());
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
        var all = new LinkedHashMap<String, Object>();
        all.put(Field.TIME.name(), Entry.TIME.format(time));
        all.put(Field.KIND.name(), kind);
        all.putAll(fields);
        return all;
    }

    Map<String, Object> at(Instant time, Redactor redactor) {
        Map<String, Object> all = at(time);
        if (!redactor.isIdle()) {
            fields.forEach((name, value) -> all.put(name, Field.isMasked(name) ? redactor.maskValue(value) : value));
        }
        return all;
    }

    /** Cuts the long texts of a record that is already masked. */
    static Map<String, Object> shortened(Map<String, Object> record) {
        record.replaceAll(
                (name, value) -> value instanceof String text ? Visible.shortened(text, LONGEST_IN_A_REFUSAL) : value);
        return record;
    }
}
