package dev.glasskey.recording;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.text.Id;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The first frame of a recording. Without a terminal, {@code term} is null. */
public record Header(
        @JsonProperty("session") Id session,
        @JsonProperty("person") String person,
        @JsonProperty("target") String target,
        @JsonProperty("login") String login,
        @JsonProperty("command") @Nullable String command,
        @JsonProperty("started") Instant started,
        @JsonProperty("term") @Nullable String term,
        @JsonProperty("columns") int columns,
        @JsonProperty("rows") int rows) {}
