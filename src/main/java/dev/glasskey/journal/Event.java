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

    /** What the node makes up itself, and finds records by. Every other field is masked. */
    private static final Set<String> UNMASKED = Set.of(
            "person",
            "requester",
            "responder",
            "owner",
            "approvers",
            "grant_approvers",
            "key",
            "issuer",
            "address",
            "room",
            "rooms",
            "mode",
            "use",
            "request_kind",
            "marks",
            "folder",
            "jws",
            "sha256",
            "recording_sha256",
            "sealed_sha256",
            "input_sha256");

    private static final int LONGEST_IN_A_REFUSAL = 2000;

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
        var all = new LinkedHashMap<String, Object>();
        all.put("time", Entry.TIME.format(time));
        all.put("kind", kind);
        all.putAll(fields);
        return all;
    }

    Map<String, Object> at(Instant time, Redactor redactor) {
        Map<String, Object> all = at(time);
        if (!redactor.isIdle()) {
            fields.forEach((name, value) -> all.put(name, UNMASKED.contains(name) ? value : redactor.maskValue(value)));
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
