package dev.glasskey.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.awaitility.core.ThrowingRunnable;

/** A program that a test started. What it prints goes to files, so that it never blocks on a pipe. */
public final class Call {
    public static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("patience", 120));

    public final Process process;
    private final Path stdout;
    private final Path stderr;

    Call(Process process, Path stdout, Path stderr) {
        this.process = process;
        this.stdout = stdout;
        this.stderr = stderr;
    }

    public static <T> T unchecked(Callable<T> work) {
        try {
            return work.call();
        } catch (RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    public static void eventually(ThrowingRunnable assertion) {
        await().pollDelay(Duration.ZERO)
                // A long wait must not take the processor from what it waits for.
                .pollInterval((count, last) -> Duration.ofMillis(Math.min(15L * count, 200)))
                .atMost(Duration.ofSeconds(Long.getLong("patience", 30)))
                .untilAsserted(assertion);
    }

    public byte[] bytes() {
        return unchecked(() -> Files.readAllBytes(stdout));
    }

    public String out() {
        return new String(bytes(), UTF_8);
    }

    public String err() {
        return new String(unchecked(() -> Files.readAllBytes(stderr)), UTF_8);
    }

    public Call type(String text) {
        return send(text.getBytes(UTF_8));
    }

    public Call send(byte[] input) {
        return unchecked(() -> {
            process.getOutputStream().write(input);
            process.getOutputStream().flush();
            return this;
        });
    }

    public Call endInput() {
        try {
            process.getOutputStream().close();
        } catch (IOException alreadyGone) {
            // The program did not wait for it.
        }
        return this;
    }

    /** Waits until stdout or stderr has the text. */
    public Call shows(String text) {
        eventually(() -> assertThat(out() + err()).contains(text));
        return this;
    }

    /** Waits for the request that this call is the {@code count}th to announce, and gives its id. */
    public String waitsFor(int count) {
        Supplier<List<String>> ids = () -> Pattern.compile("runs?: approve (\\S{9})")
                .matcher(err() + out())
                .results()
                .map(found -> found.group(1))
                .toList();
        eventually(() -> assertThat(ids.get()).as(err()).hasSizeGreaterThanOrEqualTo(count));
        return ids.get().get(count - 1);
    }

    public int status() {
        assertThat(unchecked(() -> process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)))
                .as("ended; it printed %s", err())
                .isTrue();
        return process.exitValue();
    }

    /** The output of a call that must succeed. */
    public String ok() {
        assertThat(status()).as(() -> "exit status, after " + err()).isZero();
        return out();
    }

    public JsonNode json() {
        return unchecked(() -> Json.read(ok().getBytes(UTF_8), JsonNode.class));
    }

    /** The stderr of a call that must be refused with this code. */
    public String refused(String code) {
        int status = status();
        assertThat(err()).contains("[" + code + "]");
        assertThat(status).isEqualTo(code.equals("usage") ? 2 : 1);
        return err();
    }
}
