package dev.glasskey.policy;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.text.Id;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One breakglass: emergency access for one responder, with one key, from one panic room.
 *
 * @param drill the scenario, if it is a drill: it then opens nothing but the probe
 */
public record Emergency(
        @JsonProperty("id") Id id,
        @JsonProperty("responder") String responder,
        @JsonProperty("key") String key,
        @JsonProperty("room") String room,
        @JsonProperty("reason") String reason,
        @JsonProperty("opened") Instant opened,
        @JsonProperty("expires") Instant expires,
        @JsonProperty("drill") @Nullable String drill) {
    /** Makes the event part of this emergency, and so one that goes ahead without a journal. */
    public Event describe(Event event) {
        return event.with(Field.BREAKGLASS, id)
                .with(Field.RESPONDER, responder)
                .with(Field.ROOM, room)
                .with(Field.REASON, reason)
                .with(Field.EXPIRES, expires)
                .with(Field.DRILL, drill)
                .urgent();
    }
}
