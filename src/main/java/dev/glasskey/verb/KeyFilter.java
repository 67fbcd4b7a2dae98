package dev.glasskey.verb;

import dev.glasskey.bastion.Keyboard;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Tells a key that was pressed as an answer from one that is part of a word, a paste or a held key. An answer stands
 * alone: it has silence before it and after it.
 */
final class KeyFilter {
    /** An answer that does not count, of which the user should be told. */
    static final int TOO_SOON = -3;

    /** The silence that an answer needs after a request appears, and after itself. */
    static final Duration READING_TIME = Duration.ofMillis(500);

    /** Longer than the gaps within a sentence. */
    static final Duration AFTER_TYPING = Duration.ofSeconds(1);

    private static final Duration POLL = Duration.ofMillis(100);
    private static final String VOTES = "yand";
    private static final String MOVES = "sq";

    /** These are followed by more typing. */
    private static final String PROMPTS = ":t";

    private static final int CTRL_C = 3;
    private static final int CTRL_D = 4;

    private final Keys keys;
    private final LongSupplier nanos;
    private long readUntil;
    private long typingUntil;

    /** Both give what {@link Keyboard} does. */
    interface Keys {
        int read(Duration patience);

        int peek(Duration patience);
    }

    KeyFilter(Keys keys, LongSupplier nanos) {
        this.keys = keys;
        this.nanos = nanos;
        readUntil = nanos.getAsLong();
        typingUntil = readUntil;
    }

    void requestShown() {
        readUntil = nanos.getAsLong() + READING_TIME.toNanos();
    }

    /** A key that was meant, {@link #TOO_SOON}, {@link Keyboard#NOTHING} or {@link Keyboard#END}. */
    int next() {
        int key = keys.read(POLL);
        if (key < 0) {
            return key;
        } else if (key == CTRL_C || key == CTRL_D) {
            return Keyboard.END;
        }
        long now = nanos.getAsLong();
        boolean vote = VOTES.indexOf(key) >= 0;
        boolean afterSilence = now - typingUntil >= 0 && (!vote || now - readUntil >= 0);
        if (afterSilence
                && (PROMPTS.indexOf(key) >= 0 || ((vote || MOVES.indexOf(key) >= 0) && keys.peek(READING_TIME) < 0))) {
            return key;
        }
        typingUntil = nanos.getAsLong() + AFTER_TYPING.toNanos();
        return vote ? TOO_SOON : Keyboard.NOTHING;
    }
}
