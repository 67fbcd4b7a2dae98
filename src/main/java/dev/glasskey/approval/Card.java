package dev.glasskey.approval;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.journal.Event;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Grant;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What an approver is shown. Only the fields that fit its kind are set.
 *
 * @param kind {@code membership}, {@code command}, {@code file} or {@code secret}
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
        @Nullable String drill) {

    /** Bytes that go with a request: piped input or an upload. {@code cutShort} says that the sender had not finished. */
    public record Content(long size, String sha256, String beginning, boolean cutShort) {
        public static final int SHOWN = 512;

        public static String beginningOf(byte[] bytes) {
            return new String(bytes, 0, Math.min(bytes.length, SHOWN), UTF_8);
        }
    }

    public static Card membership(String group, Duration duration, String reason, @Nullable String ticket) {
        return new Card(
                "membership",
                reason,
                group,
                Durations.format(duration),
                ticket,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null);
    }

    public static Card command(
            String command, @Nullable String directory, boolean interactive, @Nullable Content input) {
        return new Card(
                "command",
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                null,
                command,
                directory,
                interactive,
                null,
                null,
                null,
                input,
                null);
    }

    public static Card file(String operation, String path, @Nullable String detail, @Nullable Content upload) {
        return new Card(
                "file", null, null, null, null, null, null, null, null, null, null, null, null, operation, path, detail,
                upload, null);
    }

    public static Card secret(String name, Emergency emergency) {
        return new Card(
                "secret",
                emergency.reason(),
                null,
                null,
                null,
                null,
                null,
                null,
                emergency.id(),
                null,
                null,
                null,
                null,
                "unseal",
                name,
                null,
                null,
                null);
    }

    /** Adds where the command or transfer is to happen, and on what grounds. */
    public Card within(Id sessionId, Access access, Decision decision) {
        Emergency emergency = decision instanceof Decision.Breakglass open ? open.emergency() : null;
        Decision.Ruled ruled = decision instanceof Decision.Ruled found ? found : null;
        Grant grant = ruled == null ? null : ruled.grant();
        String why = emergency != null ? emergency.reason() : grant == null ? null : grant.reason();
        return new Card(
                kind,
                why,
                group,
                duration,
                ticket,
                access.target(),
                access.login(),
                sessionId,
                emergency == null ? null : emergency.id(),
                ruled == null ? null : ruled.rule().name(),
                command,
                directory,
                interactive,
                operation,
                path,
                detail,
                input,
                emergency == null ? null : emergency.drill());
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
                .with("drill", drill);
        return input == null ? event : event.with("input_size", input.size()).with("input_sha256", input.sha256());
    }
}
