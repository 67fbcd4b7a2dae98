package dev.glasskey.drill;

import java.time.Instant;

/**
 * How long it took to reach a first approved command: from the assignment in a human drill, and otherwise from the
 * breaking of the glass.
 *
 * @param kind {@code real}, {@code human} or {@code automatic}
 */
public record Timing(Instant time, String kind, String responder, double seconds) {}
