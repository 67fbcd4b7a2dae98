package dev.glasskey.policy;

import dev.glasskey.text.Id;
import java.time.Instant;

/** One breaking of the glass, by one responder with one key in one room. */
public record Emergency(
        Id id, String responder, String key, String room, String reason, Instant opened, Instant expires) {}
