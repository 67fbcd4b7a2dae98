package dev.glasskey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Json;
import dev.glasskey.text.Visible;
import java.io.ByteArrayOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Clock;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jboss.logmanager.ExtLogRecord;
import org.jspecify.annotations.Nullable;

/** A node's stderr. The libraries' logs, and in JSON whatever else is printed there, all pass through here. */
final class Logs extends Handler {
    private static final Pattern OWN = Pattern.compile("(?s)glasskey: (?:(ALERT) |\\[([a-z_]+)] )?(.*)");
    private static final Pattern READY = Pattern.compile("(standby )?ready\\. ");

    private static volatile @Nullable NonBlockingOutput installed;

    private final PrintStream stderr;
    private final Format format;
    private final Clock clock;

    enum Format {
        TEXT,
        JSON
    }

    private record Line(
            String time,
            String level,
            String logger,
            String message,
            @Nullable Boolean alert,
            @Nullable String code,
            @Nullable String exception) {
        /** For what a library writes to stderr by itself. */
        static Line stray(String time, String text) {
            return new Line(
                    time, "warning", "stderr", text, /* alert= */ null, /* code= */ null, /* exception= */ null);
        }
    }

    Logs(PrintStream stderr, Format format, Clock clock) {
        this.stderr = stderr;
        this.format = format;
        this.clock = clock;
    }

    /** It reads the format before the command line is parsed, so that a complaint about that is in the format too. */
    static void install(List<String> arguments, @Nullable String fromEnvironment) {
        String asked = fromEnvironment;
        List<String> words = arguments.stream()
                .flatMap(word -> Stream.of(word.split("=", 2)))
                .toList();
        int at = words.lastIndexOf("--log-format");
        if (at >= 0 && at + 1 < words.size()) {
            asked = words.get(at + 1);
        }
        Format format = "json".equalsIgnoreCase(asked) ? Format.JSON : Format.TEXT;
        var stderr = new NonBlockingOutput(new FileOutputStream(FileDescriptor.err), count -> dropped(count, format));
        installed = stderr;
        Runtime.getRuntime().addShutdownHook(new Thread(Logs::drain, "last lines"));
        var logs = new Logs(new PrintStream(stderr, true, UTF_8), format, Clock.systemUTC());
        // The handler that Quarkus puts here holds all back until it has started, which in a standby is never.
        Logger root = Logger.getLogger("");
        Stream.of(root.getHandlers()).forEach(root::removeHandler);
        root.addHandler(logs);
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> Logger.getLogger(Logs.class.getName())
                .log(Level.SEVERE, "The thread " + thread.getName() + " failed", failure));
        System.setErr(logs.stream());
    }

    /** Gives the last lines a moment to be read, before the process ends. */
    static void drain() {
        Optional.ofNullable(installed).ifPresent(stderr -> stderr.awaitWritten(Duration.ofSeconds(1)));
    }

    private static byte[] dropped(long count, Format format) {
        var line = new ByteArrayOutputStream();
        new Logs(new PrintStream(line, true, UTF_8), format, Clock.systemUTC())
                .stream().println("glasskey: Lines that were dropped while no one read stderr: " + count + ".");
        return line.toByteArray();
    }

    /** What stands in for stderr. */
    PrintStream stream() {
        return format == Format.TEXT
                ? stderr
                : new PrintStream(
                        new OutputStream() {
                            private final ByteArrayOutputStream line = new ByteArrayOutputStream();

                            @Override
                            public void write(int next) {
                                if (next == '\n') {
                                    printed(line.toString(UTF_8));
                                    line.reset();
                                } else {
                                    line.write(next);
                                }
                            }

                            @Override
                            public void write(byte[] bytes, int offset, int length) {
                                for (int at = offset; at < offset + length; at++) {
                                    write(bytes[at]);
                                }
                            }
                        },
                        true,
                        UTF_8);
    }

    private void printed(String text) {
        Matcher own = OWN.matcher(text);
        if (own.matches()) {
            String level =
                    own.group(2) != null ? "error" : READY.matcher(own.group(3)).lookingAt() ? "info" : "warning";
            write(new Line(
                    now(), level, "glasskey", own.group(3), own.group(1) == null ? null : true, own.group(2), null));
        } else if (!text.isBlank()) {
            write(Line.stray(now(), text));
        }
    }

    @Override
    public void publish(LogRecord record) {
        int weight = record.getLevel().intValue();
        String level =
                weight >= Level.SEVERE.intValue() ? "error" : weight >= Level.WARNING.intValue() ? "warning" : "info";
        String logger = Objects.requireNonNullElse(record.getLoggerName(), "");
        String message = String.valueOf(
                record instanceof ExtLogRecord extended
                        ? new org.jboss.logmanager.formatters.PatternFormatter("%s").format(extended)
                        : new SimpleFormatter().formatMessage(record));
        var trace = new StringWriter();
        if (record.getThrown() != null) {
            record.getThrown().printStackTrace(new PrintWriter(trace));
        }
        String exception = record.getThrown() == null ? null : trace.toString().stripTrailing();
        if (format == Format.JSON) {
            write(new Line(now(), level, logger, message, null, null, exception));
        } else {
            stderr.println("glasskey: " + level + " in " + logger + ": " + Visible.of(message)
                    + (exception == null ? "" : "\n" + exception));
        }
    }

    private String now() {
        return clock.instant().truncatedTo(ChronoUnit.MILLIS).toString();
    }

    /** As bytes, since JSON is UTF-8 whatever the locale. */
    private void write(Line line) {
        stderr.writeBytes((Json.write(line) + "\n").getBytes(UTF_8));
        stderr.flush();
    }

    @Override
    public void flush() {
        stderr.flush();
    }

    @Override
    public void close() {
        flush();
    }
}
