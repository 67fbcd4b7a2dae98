package dev.glasskey.journal;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.site.Topic;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Something that people should hear of.
 *
 * @param urgency how far it should reach
 * @param drill whether it is part of a drill
 * @param event the journal's record of it, if it has one
 */
public record Alert(
        @JsonProperty("id") String id,
        @JsonProperty("time") Instant time,
        @JsonProperty("topic") Topic topic,
        @JsonProperty("urgency") Urgency urgency,
        @JsonProperty("message") String message,
        @JsonProperty("drill") boolean drill,
        @JsonProperty("event") @Nullable Map<String, Object> event) {
    static final String OF_SITE = "site-";

    public enum Urgency {
        /** Shown on the node, and opens an incident where its topic is routed to a pager. */
        ALARM,
        /** Shown on the node, and pages no one. */
        NEWS,
        /** Too common to show on the node. It goes only where its topic is routed. */
        ROUTINE
    }

    /** Whether it is the kind of thing to wake someone for. A drill that failed is no longer make-believe. */
    public boolean pages() {
        return urgency != Urgency.NEWS && (!drill || topic == Topic.DRILL_FAILED);
    }

    /** Whether every node of the site raises its like. */
    public boolean isOfSite() {
        return id.startsWith(OF_SITE);
    }

    /** Safe to print. */
    public String text() {
        return (drill ? "[DRILL] " : "") + Visible.of(message);
    }
}
