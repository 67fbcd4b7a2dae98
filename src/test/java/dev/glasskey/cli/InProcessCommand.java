package dev.glasskey.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;

/** A local command that ran in the test's own process, which saves the start of a JVM. */
public record InProcessCommand(int status, String out, String err) {
    public static InProcessCommand glasskey(Object... words) {
        var out = new StringWriter();
        var err = new StringWriter();
        int status = Main.parser(String.valueOf(words[0]))
                .setDefaultValueProvider(fromEnvironment -> null)
                .setOut(new PrintWriter(out))
                .setErr(new PrintWriter(err))
                .execute(Arrays.stream(words).map(String::valueOf).toArray(String[]::new));
        return new InProcessCommand(status, out.toString(), err.toString());
    }

    /** The output of a command that must succeed. */
    public String ok() {
        assertThat(status).as(() -> "exit status, after " + err).isZero();
        return out;
    }

    /** The stderr of a command that must be refused with this code. */
    public String refused(String code) {
        assertThat(err).contains("[" + code + "]");
        assertThat(status).isEqualTo(code.equals("usage") ? 2 : 1);
        return err;
    }
}
