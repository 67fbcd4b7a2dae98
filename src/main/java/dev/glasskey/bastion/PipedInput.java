package dev.glasskey.bastion;

import dev.glasskey.approval.Card;
import dev.glasskey.journal.Redactor;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A command's input, collected before anyone is asked, so that what is approved is what is sent. */
@SuppressWarnings("ArrayRecordComponent") // passed along and never compared
record PipedInput(byte[] bytes, boolean ended) {
    static final PipedInput NONE = new PipedInput(new byte[0], true);

    /** How long an open stdin may be silent before it counts as empty, and, once it has begun, as finished. */
    private static final Duration FIRST_BYTE = Duration.ofMillis(500);

    private static final Duration NEXT_BYTE = Duration.ofSeconds(3);
    private static final Duration ALTOGETHER = Duration.ofMinutes(1);

    static PipedInput collect(Keyboard keyboard, long limit) {
        var all = new ByteArrayOutputStream();
        long began = System.nanoTime();
        int next;
        while ((next = keyboard.peek(all.size() == 0 ? FIRST_BYTE : NEXT_BYTE)) >= 0) {
            all.writeBytes(keyboard.drain());
            if (all.size() > limit || System.nanoTime() - began > ALTOGETHER.toNanos()) {
                throw new Refusal(
                        Code.TOO_LARGE,
                        "The input of a command that needs approval must end within " + Sizes.format(limit) + " and "
                                + Durations.format(ALTOGETHER) + ". Nothing was run.",
                        "Send it as a file, with scp or sftp.");
            }
        }
        return new PipedInput(all.toByteArray(), next == Keyboard.END);
    }

    boolean isEmpty() {
        return bytes.length == 0;
    }

    Card.@Nullable Content content(Redactor redactor) {
        return isEmpty() ? null : Card.Content.of(bytes.length, Sha256.of(bytes), bytes, !ended, redactor);
    }
}
