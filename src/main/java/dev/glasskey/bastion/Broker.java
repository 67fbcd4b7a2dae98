package dev.glasskey.bastion;

import org.jspecify.annotations.Nullable;

/**
 * Handles SSH sessions of the user {@code glasskey}, which run verbs and reach no target. The verbs live at the edge,
 * outside this ring.
 */
public interface Broker {
    /** Runs on a worker thread, and gives the exit status. The line is null when the client sent no command. */
    int serve(Visit visit, @Nullable String line);

    /** Whether the line is a verb that an emergency needs, for which a responder has an allowance apart. */
    default boolean isUrgent(String line) {
        return false;
    }
}
