package dev.glasskey.connector.calendar;

import dev.glasskey.site.Problem;

/** Something wrong in a calendar. A line of 0 means the calendar as a whole. */
final class CalendarError extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final int line;

    CalendarError(int line, String message) {
        super(message, null, false, false);
        this.line = line;
    }

    Problem in(String source) {
        return new Problem(source, line, String.valueOf(getMessage()));
    }
}
