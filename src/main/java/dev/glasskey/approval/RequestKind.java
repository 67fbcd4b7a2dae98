package dev.glasskey.approval;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import java.util.Arrays;
import java.util.List;

/**
 * What a request can be for. A new kind needs a constant here, and a {@link Matter} in its own package, which says what
 * the approver sees, who may vote and what approval does.
 */
public enum RequestKind {
    MEMBERSHIP("membership"),
    COMMAND("command"),
    FILE("file"),
    /** An HTTP request to an app behind the proxy. */
    WEB("request"),
    SECRET("secret"),
    DEVICE("device"),
    LOCK("lock"),
    UNLOCK("unlock"),
    /** From a newer node or journal, or no request at all. */
    UNKNOWN("");

    private final String spelling;

    RequestKind(String spelling) {
        this.spelling = spelling;
    }

    public static List<RequestKind> known() {
        return Arrays.stream(values()).filter(kind -> kind != UNKNOWN).toList();
    }

    public static RequestKind spelled(String text) {
        for (RequestKind kind : values()) {
            if (kind.spelling.equals(text)) {
                return kind;
            }
        }
        return UNKNOWN;
    }

    /** Of the request that this record is a step of. */
    public static RequestKind of(Entry step) {
        return spelled(step.text(Field.REQUEST_KIND));
    }

    /** Whether its approval places or lifts a lock, which every node must then hear of. */
    public boolean changesLocks() {
        return this == LOCK || this == UNLOCK;
    }

    /** As in the journal, on a card and in JSON. */
    @Override
    public String toString() {
        return spelling;
    }
}
