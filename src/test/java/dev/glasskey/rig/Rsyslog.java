package dev.glasskey.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.text.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A real rsyslogd on loopback, which writes down what it has parsed out of each message. */
public final class Rsyslog implements AutoCloseable {
    public final int port = Rig.freePort();
    private final Path directory;
    private Process process;

    /** The header's fields as rsyslog read them, and the JSON that follows. */
    public record Message(String priority, String time, String host, String app, String kind, JsonNode json) {}

    /** With no certificate it takes plain TCP. */
    public Rsyslog(Path directory, SelfSigned tls) {
        this.directory = directory;
        String files = tls == null
                ? ""
                : "DefaultNetstreamDriverCAFile=\"%s\" DefaultNetstreamDriverCertFile=\"%<s\" DefaultNetstreamDriverKeyFile=\"%s\""
                        .formatted(tls.certificate(), tls.key());
        String driver =
                tls == null ? "" : "StreamDriver.Name=\"gtls\" StreamDriver.Mode=\"1\" StreamDriver.AuthMode=\"anon\"";
        Call.unchecked(() -> Files.writeString(
                Files.createDirectories(directory).resolve("conf"), """
                global(workDirectory="%s" net.enableDNS="off" %s)
                module(load="imtcp" %s)
                input(type="imtcp" address="127.0.0.1" port="%d" ruleset="in")
                template(name="t" type="string" string="%%pri-text%% %%timereported:::date-rfc3339%% %%hostname%% %%app-name%% %%msgid%% %%msg%%\\n")
                ruleset(name="in") { action(type="omfile" file="%1$s/messages" template="t") }
                action(type="omfile" file="%1$s/own")
                """.formatted(directory, files, driver, port)));
    }

    public Rsyslog start() {
        process =
                Call.unchecked(() -> new ProcessBuilder("/usr/sbin/rsyslogd", "-n", "-iNONE", "-f", directory + "/conf")
                        .redirectErrorStream(true)
                        .redirectOutput(directory.resolve("out").toFile())
                        .start());
        return this;
    }

    public List<Message> messages() {
        Path file = directory.resolve("messages");
        String text = Files.exists(file) ? new String(Call.unchecked(() -> Files.readAllBytes(file)), UTF_8) : "";
        return text.substring(0, text.lastIndexOf('\n') + 1)
                .lines()
                .map(line -> line.split(" ", 6))
                .map(words -> new Message(
                        words[0],
                        words[1],
                        words[2],
                        words[3],
                        words[4],
                        Call.unchecked(() -> Json.read(words[5].getBytes(UTF_8), JsonNode.class))))
                .toList();
    }

    /** It then reads nothing, while the kernel goes on accepting connections and bytes for it. */
    public void freeze() {
        assertThat(Call.unchecked(() -> new ProcessBuilder("kill", "-STOP", String.valueOf(process.pid()))
                        .start()
                        .waitFor()))
                .isZero();
    }

    @Override
    public void close() {
        if (process != null) {
            process.destroyForcibly().onExit().join();
        }
    }
}
