package dev.glasskey.drill;

import java.time.Instant;

/** How a drill last ended. */
public record LastRun(Instant time, String outcome, String summary) {}
