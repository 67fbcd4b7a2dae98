package dev.glasskey.text;

import java.util.Locale;

/** The stable name of each way in which a request can be turned down, with its HTTP status. */
public enum Code {
    USAGE(400),
    AMBIGUOUS(400),
    TOO_LARGE(413),
    TOO_MANY(429),
    NOT_AUTHENTICATED(401),
    NOT_FOUND(404),
    NO_ACCESS(403),
    LOCKED(403),
    NOT_ELIGIBLE(403),
    TOO_LONG(422),
    BAD_TICKET(422),
    NOT_AN_APPROVER(403),
    OWN_REQUEST(403),
    ALREADY_VOTED(409),
    ALREADY_ENDED(409),
    STILL_OPEN(409),
    DENIED(403),
    LAPSED(409),
    WITHDRAWN(409),
    NOT_A_RESPONDER(403),
    NOT_IN_ROOM(403),
    ACCESS_ENDED(403),
    KILLED(403),
    IDLE(408),
    NOT_SUPPORTED(422),
    HOST_KEY_CHANGED(502),
    TARGET_UNREACHABLE(502),
    TARGET_REFUSED(502),
    BAD_ASSERTION(422),
    PROVIDER_UNAVAILABLE(503),
    JOURNAL_UNAVAILABLE(503),
    RECORDING_UNAVAILABLE(503),
    DATABASE_UNAVAILABLE(503),
    TRACKER_UNAVAILABLE(503),
    NODE_UNAVAILABLE(503),
    SHUTTING_DOWN(503),
    BAD_SITE(422),
    BAD_DATA(500),
    IN_USE(409),
    FAILED(500);

    private final int httpStatus;

    Code(int httpStatus) {
        this.httpStatus = httpStatus;
    }

    public int httpStatus() {
        return httpStatus;
    }

    public int exitStatus() {
        return this == USAGE ? 2 : 1;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
