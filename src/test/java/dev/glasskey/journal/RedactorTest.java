package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.concurrent.Flow;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class RedactorTest {
    @Property(seed = "41")
    void secret_isMaskedWhereverTheStreamIsCut_andNothingElseIsLost(
            @ForAll @Size(max = 12) List<@IntRange(max = 9) Integer> pieces) {
        var redactor = new Redactor();
        redactor.hide("root", "sésame sésame!");
        byte[] stream = "sés sésame sésame sésame!\r\nsésame s".getBytes(UTF_8);
        Redactor.Flow flow = redactor.new Flow();
        var masked = new ByteArrayOutputStream();
        int at = 0;
        for (int piece :
                Stream.concat(pieces.stream(), Stream.of(stream.length)).toList()) {
            int length = Math.min(piece, stream.length - at);
            masked.writeBytes(flow.next(stream, at, length));
            at += length;
        }
        masked.writeBytes(flow.rest());
        assertThat(masked.toString(UTF_8)).isEqualTo("sés sésame [sealed:root]\r\nsésame s");
    }

    @Test
    void secret_isMaskedHoweverAShellQuotesIt() {
        var redactor = new Redactor();
        redactor.hide("db", "Tr0ub&3 it's\\$Q");
        assertThat(Stream.of(
                                "Tr0ub\\&3\\ it\\'s\\\\\\$Q",
                                "Tr0ub&3 it'\\''s\\$Q",
                                "Tr0ub&3 it'\"'\"'s\\$Q",
                                "Tr0ub&3 it's\\\\\\$Q")
                        .map(redactor::mask))
                .containsOnly("[sealed:db]");
    }
}
