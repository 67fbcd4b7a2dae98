package dev.glasskey.policy;

import dev.glasskey.journal.Event;
import dev.glasskey.text.Id;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One breaking of the glass, by one responder with one key in one room.
 *
 * @param drill the scenario, if it is a drill: it then opens nothing but the probe
 */
public record Emergency(
        Id id,
        String responder,
        String key,
        String room,
        String reason,
        Instant opened,
        Instant expires,
        @Nullable String drill) {
    /** Makes the event part of this emergency, and so one that goes ahead without a journal. */
    public Event describe(Event event) {
        return event.with("breakglass", id)
                .with("responder", responder)
                .with("room", room)
                .with("reason", reason)
                .with("expires", expires)
                .with("drill", drill)
                .urgent();
    }
}
