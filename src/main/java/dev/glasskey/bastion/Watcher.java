package dev.glasskey.bastion;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.text.Sizes;
import java.io.ByteArrayOutputStream;

/** What one watcher has yet to be shown. A watcher that falls behind misses output, and the session never waits. */
public final class Watcher {
    private static final int BEHIND = 256 * Sizes.KIB;

    private final ByteArrayOutputStream waiting = new ByteArrayOutputStream();
    private long missed;

    /** Output, and how many bytes after it were skipped. */
    @SuppressWarnings("ArrayRecordComponent") // passed along and never compared
    public record Batch(
            @JsonProperty("bytes") byte[] bytes,
            @JsonProperty("missed") long missed) {}

    synchronized void offer(byte[] bytes, int offset, int length) {
        if (missed > 0 || waiting.size() + length > BEHIND) {
            missed += length;
        } else {
            waiting.write(bytes, offset, length);
        }
    }

    public synchronized Batch take() {
        var batch = new Batch(waiting.toByteArray(), missed);
        waiting.reset();
        missed = 0;
        return batch;
    }
}
