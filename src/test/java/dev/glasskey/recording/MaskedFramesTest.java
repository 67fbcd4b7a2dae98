package dev.glasskey.recording;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.journal.Redactor;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.Size;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

class MaskedFramesTest {
    private static final String SECRET = "Tr0ub4dor-horse";

    private final Redactor redactor = new Redactor();

    MaskedFramesTest() {
        redactor.hide("db", SECRET);
    }

    /** A piece that begins with 2 is on stderr, one with 0 on stdin, and one with n is a notice. */
    private static Track trackOf(String piece) {
        return piece.startsWith("2")
                ? Track.ERROR
                : piece.startsWith("0") ? Track.INPUT : piece.startsWith("n") ? Track.NOTICE : Track.OUTPUT;
    }

    private List<String> record(List<String> pieces) {
        var masked = new MaskedFrames(redactor);
        var frames = new ArrayList<MaskedFrames.Frame>();
        for (int at = 0; at < pieces.size(); at++) {
            String piece = pieces.get(at);
            byte[] bytes = piece.getBytes(UTF_8);
            frames.addAll(
                    trackOf(piece) == Track.NOTICE
                            ? masked.note(Track.NOTICE, at, piece)
                            : masked.stream(trackOf(piece), at, bytes, 0, bytes.length, bytes.length));
        }
        frames.addAll(masked.flush());
        return frames.stream()
                .map(frame -> frame.track() + "@" + frame.millis() + " " + new String(frame.bytes(), UTF_8))
                .toList();
    }

    @Property(seed = "5")
    void guessAtItsBeginning_leavesNoTraceInTheFrames(
            @ForAll @Size(max = 12)
                    List<@Chars({'T', 'r', '0', 'q', '2', 'n', '\r'}) @StringLength(min = 1, max = 4) String> pieces) {
        assertThat(record(pieces))
                .isEqualTo(IntStream.range(0, pieces.size())
                        .mapToObj(at -> trackOf(pieces.get(at)) + "@" + at + " " + pieces.get(at))
                        .toList());
    }

    @Test
    void secretSplitAroundAnotherTrack_isMasked() {
        String all = String.join("|", record(List.of("say Tr", "2 meanwhile", "\u001b[0m0ub4dor-", "horse!")));
        assertThat(all.replaceAll("\\|?ERROR@1 2 meanwhile|\\|?OUTPUT@\\d ", ""))
                .isEqualTo("say [sealed:db]!");
    }

    @Test
    void guessAfterALineThatIsMasked_leavesNoTraceEither() {
        redactor.hide("key", "-----BEGIN PRIVATE KEY-----");
        assertThat(List.of("Tr0", "Tr1"))
                .allSatisfy(guess -> assertThat(record(List.of("-----BEGIN PRIVATE KEY----- " + guess, "........")))
                        .containsExactly("OUTPUT@0 [sealed:key] " + guess, "OUTPUT@1 ........"));
    }

    @Test
    void guessThatIsGivenUpOn_costsNoLaterLineItsMask() {
        redactor.hide("key", "-----BEGIN PRIVATE KEY-----");
        String filler = "2".repeat(32 * 1024);
        assertThat(List.of("Tr0", "Tr1"))
                .allSatisfy(guess -> assertThat(
                                record(List.of(guess, filler, filler, "\u001b-", "2", "----BEGIN PRIVATE KEY-----")))
                        .filteredOn(frame -> frame.startsWith("OUTPUT"))
                        .containsExactly("OUTPUT@0 " + guess, "OUTPUT@3 \u001b[sealed:key]"));
    }

    @Test
    void secretThatIsQuotedAndWrapped_isMasked() {
        assertThat(record(List.of("echo Tr0ub4dor\\-ho \rrse"))).containsExactly("OUTPUT@0 echo [sealed:db]");
    }

    @Test
    void beginningThatNeverEnds_holdsLittleBack() {
        var masked = new MaskedFrames(redactor);
        assertThat(masked.stream(Track.OUTPUT, 0, "Tr".getBytes(UTF_8), 0, 2, 2))
                .isEmpty();
        var piece = new byte[32 * 1024];
        assertThat(IntStream.range(0, 4)
                        .map(at -> masked.stream(Track.ERROR, 1, piece, 0, piece.length, piece.length)
                                .size())
                        .sum())
                .isEqualTo(5);
    }

    @Test
    void mask_hidesNothingButTheSecret_inWhatIsRun() {
        String command = "0; echo T\u001b[;. /???/1;xr0ub4dor-horse";
        assertThat(redactor.mask(command)).isEqualTo(command);
        assertThat(redactor.maskBeginning(command.getBytes(UTF_8), 100))
                .asString(UTF_8)
                .isEqualTo(command);
        assertThat(record(List.of(command))).containsExactly("INPUT@0 " + command);
    }
}
