package dev.glasskey.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextTest {
    @Provide
    Arbitrary<String> shellLines() {
        return Arbitraries.strings().withChars("ab  '\"\\\t").ofMaxLength(12);
    }

    @Property(seed = "1", tries = 300)
    void split_agreesWithARealShell(@ForAll("shellLines") String line) throws Exception {
        Process shell = new ProcessBuilder("sh", "-c", "printf '[%s]' first " + line).start();
        String printed = new String(shell.getInputStream().readAllBytes(), UTF_8);
        if (shell.waitFor() == 0) {
            assertThat(ShellWords.split("first " + line).stream().collect(Collectors.joining("][", "[", "]")))
                    .isEqualTo(printed);
        } else {
            assertThat(Sites.outcome(() -> ShellWords.split(line))).isEqualTo("usage");
        }
    }

    @Property(seed = "2")
    void quote_isUndoneBySplit(@ForAll String word) {
        assertThat(ShellWords.split(ShellWords.quote(word))).containsExactly(word);
    }

    @Property(seed = "3")
    void visibleTextAndJson_holdNothingThatActsOnATerminal(@ForAll String text) throws IOException {
        String json = Json.write(text);
        assertThat(Visible.of(text) + json).doesNotContainPattern("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");
        assertThat(Json.read(json.getBytes(UTF_8), String.class)).isEqualTo(text);
    }

    @Test
    void padding_cannotPushACommandOffTheScreen() {
        assertThat(Visible.of("ls" + " ".repeat(500) + "; rm")).isEqualTo("ls <500 spaces> ; rm");
    }

    @Property(seed = "4")
    void duration_readsBackAsItIsWritten(@ForAll @IntRange(min = 1) int seconds) {
        assertThat(Durations.parse(Durations.format(Duration.ofSeconds(seconds))))
                .hasSeconds(seconds);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "0s", "10", "-1h", "1.5h", "1m1h", "P1M", "1w", "999999999d", "1hh"})
    void ambiguousDuration_isRefused(String text) {
        assertThat(Sites.outcome(() -> Durations.parse(text))).isEqualTo("usage");
    }

    @Property(seed = "5", tries = 50)
    void terminalFilter_givesTheSameWhereverTheStreamIsCut(@ForAll @IntRange(max = 70) int cut) {
        byte[] stream = "€\033[1;31ma\033]0;title\007b\033P$q\033\\c\033[6n\033[c\033[21t\u009b6n\005\033[2J\033Zd\r\n"
                .getBytes(UTF_8);
        int at = Math.min(cut, stream.length);
        var filter = new TerminalFilter();
        assertThat(filter.filter(Arrays.copyOf(stream, at))
                        + filter.filter(Arrays.copyOfRange(stream, at, stream.length)))
                .isEqualTo("€\033[1;31mabc6n\033[2Jd\r\n");
    }
}
