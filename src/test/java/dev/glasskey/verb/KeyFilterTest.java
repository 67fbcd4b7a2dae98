package dev.glasskey.verb;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.bastion.Keyboard;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class KeyFilterTest {
    private static final long MILLI = 1_000_000;

    /** Types the text at an even pace from a moment after a request appears, and gives the keys that count. */
    private static String meant(String text, long after, long gap) {
        var typist = new KeyFilter.Keys() {
            long now;
            int next;

            @Override
            public int peek(Duration patience) {
                long due = next < text.length() ? after + next * gap : Long.MAX_VALUE;
                now = Math.max(now, Math.min(due, now + patience.toMillis()));
                return due <= now ? text.charAt(next) : Keyboard.NOTHING;
            }

            @Override
            public int read(Duration patience) {
                int key = peek(patience);
                next += key < 0 ? 0 : 1;
                return key;
            }
        };
        var filter = new KeyFilter(typist, () -> typist.now * MILLI);
        filter.requestShown();
        var counted = new StringBuilder();
        while (typist.next < text.length()) {
            int key = filter.next();
            counted.append(key < 0 ? "" : Character.toString(key));
        }
        return counted.toString();
    }

    @Test
    void keyByItself_counts_onceThereWasTimeToRead() {
        assertThat(meant("y", 600, 0)).isEqualTo("y");
        assertThat(meant("y", 400, 0)).isEmpty();
        assertThat(meant("xy", 600, 1100)).isEqualTo("y");
        assertThat(meant("q", 0, 0)).isEqualTo("q");
    }

    @Test
    void noWordAnswers_atAnyPaceOfTyping() {
        for (String text : List.of("okay", "yes", "and", "no way", "y\r", "yyyyyyyy", "sudo", "\033[Ay", "éy")) {
            for (int gap = 0; gap <= 450; gap += 50) {
                assertThat(meant(text, 5000, gap))
                        .as("%s, with %d ms between keys", text, gap)
                        .isEmpty();
            }
        }
        assertThat(meant("okay", 5000, 900)).isEmpty();
    }
}
