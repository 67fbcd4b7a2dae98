package dev.glasskey.approval;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Id;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One action on a request: approve, deny, confirm, withdraw or time out.
 *
 * @param note the reason of a denial or a withdrawal, or the name of the device that confirms
 * @param proof what that device signed
 */
public record Move(
        @JsonProperty("type") Type type,
        @JsonProperty("request") Id request,
        @JsonProperty("by") Caller by,
        @JsonProperty("note") @Nullable String note,
        @JsonProperty("proof") Map<String, ?> proof) {
    public enum Type {
        APPROVE,
        DENY,
        CONFIRM,
        WITHDRAW,
        LAPSE
    }

    Move(Type type, Id request, Caller by, @Nullable String note) {
        this(type, request, by, note, Map.of());
    }

    /** Whether it leads towards approval. The others must work whatever is away. */
    public boolean furthers() {
        return type == Type.APPROVE || type == Type.CONFIRM;
    }
}
