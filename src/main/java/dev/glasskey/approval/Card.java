package dev.glasskey.approval;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Redactor;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Emergency;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What an approver is shown. Only the fields that fit its kind are set.
 *
 * @param kind {@code membership}, {@code command}, {@code file}, {@code secret}, {@code device}, {@code lock} or {@code unlock}
 * @param start when a membership is to begin, if not at its approval
 * @param unchecked why the ticket could not be checked
 * @param command exactly what will be executed
 * @param operation for a file: what will be done to the path
 */
public record Card(
        String kind,
        @Nullable String reason,
        @Nullable String group,
        @Nullable String duration,
        @Nullable String ticket,
        @Nullable String target,
        @Nullable String login,
        @Nullable Id session,
        @Nullable Id breakglass,
        @Nullable String rule,
        @Nullable String command,
        @Nullable String directory,
        @Nullable Boolean interactive,
        @Nullable String operation,
        @Nullable String path,
        @Nullable String detail,
        @Nullable Content input,
        @Nullable String drill,
        @Nullable Instant start,
        @Nullable String unchecked) {

    /** Bytes that go with a request: piped input or an upload. {@code cutShort} says that the sender had not finished. */
    public record Content(long size, String sha256, String beginning, boolean cutShort) {
        public static final int SHOWN = 512;

        public static String beginningOf(byte[] bytes) {
            return new String(bytes, 0, shownOf(bytes), UTF_8);
        }

        /** The first bytes must reach far enough past what is shown to hold the end of a secret that begins in it. */
        public static Content of(long size, String sha256, byte[] first, boolean cutShort, Redactor redactor) {
            return new Content(
                    size, sha256, new String(redactor.maskBeginning(first, shownOf(first)), UTF_8), cutShort);
        }

        /** It ends between two characters. */
        private static int shownOf(byte[] bytes) {
            int end = Math.min(bytes.length, SHOWN);
            while (end < bytes.length && end > SHOWN - 3 && (bytes[end] & 0xc0) == 0x80) {
                end--;
            }
            return end;
        }
    }

    public static Card membership(
            String group,
            Duration duration,
            String reason,
            @Nullable String ticket,
            @Nullable Instant start,
            @Nullable String unchecked) {
        var builder = new CardBuilder("membership");
        builder.group = group;
        builder.duration = Durations.format(duration);
        builder.reason = reason;
        builder.ticket = ticket;
        builder.start = start;
        builder.unchecked = unchecked;
        return builder.card();
    }

    public static Card command(
            String command, @Nullable String directory, boolean interactive, @Nullable Content input) {
        var builder = new CardBuilder("command");
        builder.command = command;
        builder.directory = directory;
        builder.interactive = interactive;
        builder.input = input;
        return builder.card();
    }

    public static Card file(String operation, String path, @Nullable String detail, @Nullable Content upload) {
        var builder = CardBuilder.ofOperation("file", operation, path, detail);
        builder.input = upload;
        return builder.card();
    }

    /** To a web app. The headers are those that say more than every browser's do. */
    public static Card request(String method, String uri, @Nullable String headers, @Nullable Content body) {
        var builder = CardBuilder.ofOperation("request", method, uri, headers);
        builder.input = body;
        return builder.card();
    }

    public static Card secret(String name, Emergency emergency) {
        var builder = CardBuilder.ofOperation("secret", "unseal", name, null);
        builder.reason = emergency.reason();
        builder.breakglass = emergency.id();
        return builder.card();
    }

    public static Card device(String name, String fingerprint) {
        return CardBuilder.ofOperation(
                        "device", "enrol", name, "Ask its owner whether its fingerprint is " + fingerprint + ".")
                .card();
    }

    /** The kind is {@code lock} or {@code unlock}. */
    public static Card lock(
            String kind, String subject, @Nullable String detail, String reason, @Nullable Duration duration) {
        var builder = CardBuilder.ofOperation(kind, kind, subject, detail);
        builder.reason = reason;
        builder.duration = duration == null ? null : Durations.format(duration);
        return builder.card();
    }

    /** Adds where the command or transfer is to happen, and on what grounds. */
    public Card within(Id sessionId, Access access, Decision decision) {
        var builder = CardBuilder.ofOperation(kind, operation, path, detail);
        builder.command = command;
        builder.directory = directory;
        builder.interactive = interactive;
        builder.input = input;
        builder.target = access.target();
        builder.login = access.login().isEmpty() ? null : access.login();
        builder.session = access.login().isEmpty() ? null : sessionId;
        if (decision instanceof Decision.Breakglass open) {
            builder.breakglass = open.emergency().id();
            builder.reason = open.emergency().reason();
            builder.drill = open.emergency().drill();
        } else if (decision instanceof Decision.Ruled ruled) {
            builder.rule = ruled.rule().name();
            builder.reason = ruled.grant() == null ? null : ruled.grant().reason();
        }
        return builder.card();
    }

    public @Nullable String place() {
        return target == null || login == null ? target : login + "@" + target;
    }

    /** Adds all that was shown, but for the beginning of the input: that may be a secret, and is in the recording. */
    public Event describe(Event event) {
        event.with("group", group)
                .with("duration", duration)
                .with("ticket", ticket)
                .with("target", target)
                .with("login", login)
                .with("session", session)
                .with("breakglass", breakglass)
                .with("rule", rule)
                .with("reason", reason)
                .with("command", command)
                .with("directory", directory)
                .with("interactive", interactive)
                .with("operation", operation)
                .with("path", path)
                .with("detail", detail)
                .with("start", start)
                .with("unchecked", unchecked)
                .with("drill", drill);
        return input == null ? event : event.with("input_size", input.size()).with("input_sha256", input.sha256());
    }

    /** What an approver might miss. */
    public List<String> warnings() {
        return CardWarnings.of(this);
    }
}
