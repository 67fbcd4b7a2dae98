package dev.glasskey.text;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** The one retry policy for other systems: a pause that doubles with each failure, and what they ask for in Retry-After. */
public final class Backoff {
    private final Duration first;
    private final Duration longest;
    private Duration next;

    /** From a second to a minute. */
    public Backoff() {
        this(Duration.ofSeconds(1), Duration.ofMinutes(1));
    }

    public Backoff(Duration first, Duration longest) {
        this.first = first;
        this.longest = longest;
        this.next = first;
    }

    /** Counts a failure, and gives the pause before the next try. */
    public synchronized Duration afterFailure() {
        Duration pause = next;
        next = Collections.min(List.of(pause.multipliedBy(2), longest));
        return pause;
    }

    public synchronized void reset() {
        next = first;
    }

    /** The time that a Retry-After header names, in seconds or as a date. Empty if it is neither. */
    public static Optional<Instant> retryAfter(String header, Instant now) {
        if (header.matches("\\d{1,9}")) {
            return Optional.of(now.plusSeconds(Long.parseLong(header)));
        }
        try {
            return Optional.of(DateTimeFormatter.RFC_1123_DATE_TIME.parse(header, Instant::from));
        } catch (DateTimeException e) {
            return Optional.empty();
        }
    }
}
