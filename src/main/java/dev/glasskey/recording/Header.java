package dev.glasskey.recording;

import dev.glasskey.text.Id;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The first frame of a recording. Without a terminal, {@code term} is null. */
public record Header(
        Id session,
        String person,
        String target,
        String login,
        @Nullable String command,
        Instant started,
        @Nullable String term,
        int columns,
        int rows) {}
