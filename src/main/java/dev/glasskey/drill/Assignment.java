package dev.glasskey.drill;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A human drill that a responder has been given. {@code done} is when their first command was approved and began. */
public record Assignment(
        String drill,
        String responder,
        Instant assigned,
        Instant due,
        boolean overdue,
        @Nullable Instant done,
        String instructions) {
    Assignment with(boolean nowOverdue, @Nullable Instant nowDone) {
        return new Assignment(drill, responder, assigned, due, nowOverdue, nowDone, instructions);
    }
}
