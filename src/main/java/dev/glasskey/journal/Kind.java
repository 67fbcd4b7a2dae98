package dev.glasskey.journal;

import java.util.Locale;

/** The kinds of event. The journal spells {@code SESSION_STARTED} as {@code session.started}. */
public enum Kind {
    NODE_STARTED,
    NODE_STOPPED,
    SITE_LOADED,
    SITE_REJECTED,
    JOURNAL_CHECKPOINT,
    JOURNAL_REPAIRED,
    JOURNAL_DAMAGED,
    JOURNAL_RESUMED,
    JOURNAL_GAP,
    JOURNAL_IMPORTED,
    LOGIN_REFUSED,
    TOKEN_ISSUED,
    ACCESS_REFUSED,
    REQUEST_OPENED,
    REQUEST_VOTED,
    REQUEST_APPROVED,
    REQUEST_DENIED,
    REQUEST_LAPSED,
    REQUEST_WITHDRAWN,
    REQUEST_REFUSED,
    REQUEST_UNSAVED,
    GRANT_REVOKED,
    GRANT_EXPIRED,
    BREAKGLASS_OPENED,
    BREAKGLASS_REFUSED,
    BREAKGLASS_CLOSED,
    SECRET_RELEASED,
    REVIEW_SIGNED,
    DRILL_ASSIGNED,
    DRILL_OVERDUE,
    DRILL_FINISHED,
    SESSION_STARTED,
    SESSION_WATCHED,
    SESSION_KILLED,
    SESSION_ENDED,
    COMMAND_STARTED,
    COMMAND_ENDED,
    FILE_STARTED,
    FILE_ENDED,
    RECORDING_REMOVED;

    private final String spelling = name().toLowerCase(Locale.ROOT).replace('_', '.');

    @Override
    public String toString() {
        return spelling;
    }
}
