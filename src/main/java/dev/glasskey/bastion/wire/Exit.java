package dev.glasskey.bastion.wire;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.text.Visible;
import java.util.Optional;
import org.apache.sshd.common.util.buffer.ByteArrayBuffer;
import org.jspecify.annotations.Nullable;

/** How a command ended: with a status, by a signal, or with neither. */
public record Exit(@Nullable Integer status, @Nullable String signal, boolean coreDumped) {
    public static final Exit UNKNOWN = new Exit(null, null, false);

    public static Exit of(int status) {
        return new Exit(status, null, false);
    }

    /** The exit that a channel request reports, if it reports one. */
    public static Optional<Exit> read(String request, byte[] payload) {
        var buffer = new ByteArrayBuffer(payload);
        return switch (request) {
            case "exit-status" -> Optional.of(of(buffer.getInt()));
            case "exit-signal" ->
                Optional.of(new Exit(null, Visible.shortened(buffer.getString()), buffer.getBoolean()));
            default -> Optional.empty();
        };
    }

    void reportTo(Leg leg) {
        if (status != null) {
            leg.tell("exit-status", Leg.payload(buffer -> buffer.putInt(status)));
        } else if (signal != null) {
            leg.tell("exit-signal", Leg.payload(buffer -> {
                buffer.putString(signal);
                buffer.putBoolean(coreDumped);
                buffer.putString("");
                buffer.putString("");
            }));
        }
    }

    public Event describe(Event event) {
        return event.with(Field.STATUS, status).with(Field.SIGNAL, signal);
    }
}
