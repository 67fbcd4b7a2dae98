package dev.glasskey.proxy;

import dev.glasskey.text.Refusal;
import org.jspecify.annotations.Nullable;

/**
 * A request that was denied, and journaled as such.
 *
 * <p>It is an exception so that it can end a chain of futures.
 */
final class DeniedRequest extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** A group that the caller could request, which would open it. */
    final @Nullable String group;

    final String person;

    DeniedRequest(Refusal refusal, String person, @Nullable String group) {
        super(null, refusal, false, false);
        this.person = person;
        this.group = group;
    }
}
