package dev.glasskey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.ManualClock;
import dev.glasskey.text.Json;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import org.jboss.logmanager.ExtLogRecord;
import org.junit.jupiter.api.Test;

class LogsTest {
    private final ByteArrayOutputStream stderr = new ByteArrayOutputStream();
    private final Logs logs = new Logs(
            new PrintStream(stderr, true, java.nio.charset.StandardCharsets.US_ASCII),
            Logs.Format.JSON,
            new ManualClock());

    @Test
    void whateverIsPrinted_becomesOneObjectALine() {
        PrintStream stream = logs.stream();
        stream.println("glasskey: ALERT Zoë said \"no\"");
        stream.print("glasskey: [usage] In two");
        stream.println(" pieces.");
        stream.println("glasskey: standby ready. SSH");
        stream.println("\ta library's own\u001b");
        assertThat(stderr.toString(UTF_8)
                        .replace("\"time\":\"2026-03-01T12:00:00Z\",", "")
                        .lines())
                .containsExactly(
                        "{\"level\":\"warning\",\"logger\":\"glasskey\",\"message\":\"Zoë said \\\"no\\\"\",\"alert\":true}",
                        "{\"level\":\"error\",\"logger\":\"glasskey\",\"message\":\"In two pieces.\",\"code\":\"usage\"}",
                        "{\"level\":\"info\",\"logger\":\"glasskey\",\"message\":\"standby ready. SSH\"}",
                        "{\"level\":\"warning\",\"logger\":\"stderr\",\"message\":\"\\ta library's own\\u001B\"}");
    }

    @Test
    void librarysRecord_keepsItsStackTraceInTheSameLine() throws IOException {
        LogRecord record = new ExtLogRecord(Level.SEVERE, "took %d\nseconds", ExtLogRecord.FormatStyle.PRINTF, "");
        record.setParameters(new Object[] {3});
        record.setLoggerName("io.vertx");
        record.setThrown(new IllegalStateException("blocked"));
        logs.publish(record);
        assertThat(stderr.toString(UTF_8)).hasLineCount(1);
        JsonNode line = Json.read(stderr.toByteArray(), JsonNode.class);
        assertThat(line.path("message").asText()).isEqualTo("took 3\nseconds");
        assertThat(line.path("logger").asText()).isEqualTo("io.vertx");
        assertThat(line.path("exception").asText()).contains("IllegalStateException: blocked", "\tat ");
    }
}
