package dev.glasskey.policy;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.List;

/** A membership that was approved. */
public record Grant(
        @JsonProperty("id") Id id,
        @JsonProperty("person") String person,
        @JsonProperty("group") String group,
        @JsonProperty("starts") Instant starts,
        @JsonProperty("expires") Instant expires,
        @JsonProperty("reason") String reason,
        @JsonProperty("approvers") List<String> approvers) {
    /** The names become the very strings that the site holds, which compare fastest. */
    public Grant {
        person = person.intern();
        group = group.intern();
    }
}
