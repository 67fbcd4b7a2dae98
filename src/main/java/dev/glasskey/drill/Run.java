package dev.glasskey.drill;

import java.time.Instant;

/** The result of a drill's last run. */
public record Run(Instant time, String outcome, String summary) {}
