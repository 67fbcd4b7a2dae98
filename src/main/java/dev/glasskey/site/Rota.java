package dev.glasskey.site;

import java.time.Duration;
import java.time.ZoneId;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An on-call group, which follows a calendar from either a feed or a file.
 *
 * @param file relative to the site's {@code policy/}
 * @param eligible the standing groups whose people the calendar can put on call
 * @param margin how long before a shift its membership starts, and how long after it that ends
 * @param stale how long after it was last read the calendar still counts
 * @param zone for all-day events, and times that name no zone. Without it the calendar may say
 * @param aliases the person whom each other name or address, in lower case, stands for
 */
public record Rota(
        String group,
        @Nullable Endpoint feed,
        @Nullable String file,
        Set<String> eligible,
        Duration margin,
        Duration refresh,
        Duration stale,
        @Nullable ZoneId zone,
        Set<Match> match,
        Map<String, String> aliases) {

    /** The part of an event that says who is on call. */
    public enum Match {
        ATTENDEE,
        SUMMARY
    }
}
