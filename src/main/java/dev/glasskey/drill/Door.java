package dev.glasskey.drill;

import java.net.InetAddress;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The interface through which a drill talks to a node's SSH port.  */
public interface Door {
    enum Key {
        RESPONDER,
        APPROVER
    }

    /**
     * Who knocks.
     *
     * @param certificate a breakglass certificate to show with the key
     * @param from the address to connect from, or null for the system's choice
     */
    record Visitor(
            Key key, @Nullable String certificate, @Nullable InetAddress from) {}

    /** What a command has printed so far. The status is null until it has ended, and -1 if it ended without one. */
    record Reply(@Nullable Integer status, String out, String err) {
        public boolean succeeded() {
            return status != null && status == 0;
        }
    }

    interface Call extends AutoCloseable {
        /** Waits until the command ends or the test holds, but not for ever. */
        Reply await(Predicate<Reply> enough);

        @Override
        void close();
    }

    /** Refuses with {@code not_authenticated} if the login does, and with {@code target_unreachable} if there is no login to try. */
    Call start(Visitor visitor, String user, String command);

    default Reply run(Visitor visitor, String user, String command) {
        try (Call call = start(visitor, user, command)) {
            return call.await(reply -> false);
        }
    }
}
