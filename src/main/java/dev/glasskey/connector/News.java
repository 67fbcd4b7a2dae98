package dev.glasskey.connector;

import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Alerts;
import dev.glasskey.site.Topic;
import java.time.Instant;
import java.util.Collection;
import java.util.UUID;
import java.util.stream.Collectors;

/** A notification from a connector, which pages no one.  */
public final class News {
    private static final int MOST_LISTED = 10;

    private News() {}

    public static void tell(Alerts alerts, Instant now, String message) {
        alerts.raise(
                new Alert(UUID.randomUUID().toString(), now, Topic.DEGRADED, Alert.Urgency.NEWS, message, false, null));
    }

    /** The first few, and how many more there are. */
    public static String some(Collection<String> items, String separator) {
        return items.stream().limit(MOST_LISTED).collect(Collectors.joining(separator))
                + (items.size() > MOST_LISTED ? separator + "and " + (items.size() - MOST_LISTED) + " more" : "");
    }
}
