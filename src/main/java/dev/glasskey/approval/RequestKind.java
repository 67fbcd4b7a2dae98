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
    MEMBERSHIP("membership", Summary.GROUP),
    COMMAND("command", Summary.COMMAND),
    FILE("file", Summary.PATH),
    /** An HTTP request to an app behind the proxy. */
    WEB("request", Summary.PATH),
    SECRET("secret", Summary.PATH),
    DEVICE("device", Summary.PATH),
    LOCK("lock", Summary.KIND_AND_PATH),
    UNLOCK("unlock", Summary.KIND_AND_PATH),
    /** From a newer node or journal, or no request at all. */
    UNKNOWN("", Summary.KIND);

    /** Which part of its card names a request in one line. */
    public enum Summary {
        GROUP,
        COMMAND,
        PATH,
        KIND_AND_PATH,
        KIND
    }

    private final String spelling;

    private final Summary summary;

    RequestKind(String spelling, Summary summary) {
        this.spelling = spelling;
        this.summary = summary;
    }

    public Summary summary() {
        return summary;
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
