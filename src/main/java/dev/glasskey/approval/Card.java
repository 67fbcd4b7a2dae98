package dev.glasskey.approval;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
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
 * The details of a request, as its approver is shown them. Only the fields that fit its kind are set.
 *
 * @param kind a {@link RequestKind}, as that is spelled
 * @param start when a membership is to begin, if not at its approval
 * @param unchecked why the ticket could not be checked
 * @param command exactly what will be executed
 * @param operation for a file: what will be done to the path
 */
public record Card(
        @JsonProperty("kind") String kind,
        @JsonProperty("reason") @Nullable String reason,
        @JsonProperty("group") @Nullable String group,
        @JsonProperty("duration") @Nullable String duration,
        @JsonProperty("ticket") @Nullable String ticket,
        @JsonProperty("target") @Nullable String target,
        @JsonProperty("login") @Nullable String login,
        @JsonProperty("session") @Nullable Id session,
        @JsonProperty("breakglass") @Nullable Id breakglass,
        @JsonProperty("rule") @Nullable String rule,
        @JsonProperty("command") @Nullable String command,
        @JsonProperty("directory") @Nullable String directory,
        @JsonProperty("interactive") @Nullable Boolean interactive,
        @JsonProperty("operation") @Nullable String operation,
        @JsonProperty("path") @Nullable String path,
        @JsonProperty("detail") @Nullable String detail,
        @JsonProperty("input") @Nullable Content input,
        @JsonProperty("drill") @Nullable String drill,
        @JsonProperty("start") @Nullable Instant start,
        @JsonProperty("unchecked") @Nullable String unchecked) {

    /** Bytes that go with a request: piped input or an upload. {@code cutShort} says that the sender had not finished. */
    public record Content(
            @JsonProperty("size") long size,
            @JsonProperty("sha256") String sha256,
            @JsonProperty("beginning") String beginning,
            @JsonProperty("cut_short") boolean cutShort) {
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
        var builder = new CardBuilder(RequestKind.MEMBERSHIP);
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
        var builder = new CardBuilder(RequestKind.COMMAND);
        builder.command = command;
        builder.directory = directory;
        builder.interactive = interactive;
        builder.input = input;
        return builder.card();
    }

    public static Card file(String operation, String path, @Nullable String detail, @Nullable Content upload) {
        var builder = CardBuilder.ofOperation(RequestKind.FILE, operation, path, detail);
        builder.input = upload;
        return builder.card();
    }

    /** To a web app. The headers are those that say more than every browser's do. */
    public static Card request(String method, String uri, @Nullable String headers, @Nullable Content body) {
        var builder = CardBuilder.ofOperation(RequestKind.WEB, method, uri, headers);
        builder.input = body;
        return builder.card();
    }

    public static Card secret(String name, Emergency emergency) {
        var builder = CardBuilder.ofOperation(RequestKind.SECRET, "unseal", name, null);
        builder.reason = emergency.reason();
        builder.breakglass = emergency.id();
        return builder.card();
    }

    public static Card device(String name, String fingerprint) {
        return CardBuilder.ofOperation(
                        RequestKind.DEVICE,
                        "enrol",
                        name,
                        "Ask its owner whether its fingerprint is " + fingerprint + ".")
                .card();
    }

    /** The kind is {@code lock} or {@code unlock}. */
    public static Card lock(
            String kind, String subject, @Nullable String detail, String reason, @Nullable Duration duration) {
        return of(RequestKind.spelled(kind), subject, detail, reason, duration);
    }

    /** For any kind of request that is told by what it is about, a sentence more and a reason. */
    public static Card of(
            RequestKind kind, String subject, @Nullable String detail, String reason, @Nullable Duration duration) {
        var builder = CardBuilder.ofOperation(kind, kind.toString(), subject, detail);
        builder.reason = reason;
        builder.duration = duration == null ? null : Durations.format(duration);
        return builder.card();
    }

    /** Adds where the command or transfer is to happen, and on what grounds. */
    public Card within(Id sessionId, Access access, Decision decision) {
        var builder = new CardBuilder(kind);
        builder.operation = operation;
        builder.path = path;
        builder.detail = detail;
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

    public RequestKind requestKind() {
        return RequestKind.spelled(kind);
    }

    public @Nullable String place() {
        return target == null || login == null ? target : login + "@" + target;
    }

    /** Adds all that was shown, but for the beginning of the input: that may be a secret, and is in the recording. */
    public Event describe(Event event) {
        event.with(Field.GROUP, group)
                .with(Field.DURATION, duration)
                .with(Field.TICKET, ticket)
                .with(Field.TARGET, target)
                .with(Field.LOGIN, login)
                .with(Field.SESSION, session)
                .with(Field.BREAKGLASS, breakglass)
                .with(Field.RULE, rule)
                .with(Field.REASON, reason)
                .with(Field.COMMAND, command)
                .with(Field.DIRECTORY, directory)
                .with(Field.INTERACTIVE, interactive)
                .with(Field.OPERATION, operation)
                .with(Field.PATH, path)
                .with(Field.DETAIL, detail)
                .with(Field.START, start)
                .with(Field.UNCHECKED, unchecked)
                .with(Field.DRILL, drill);
        return input == null
                ? event
                : event.with(Field.INPUT_SIZE, input.size()).with(Field.INPUT_SHA256, input.sha256());
    }

    /** Reads back what {@link #describe} wrote in a step of a request. */
    public static Card of(Entry step) {
        var builder = new CardBuilder(step.text(Field.REQUEST_KIND));
        builder.group = step.optional(Field.GROUP);
        builder.duration = step.optional(Field.DURATION);
        builder.ticket = step.optional(Field.TICKET);
        builder.target = step.optional(Field.TARGET);
        builder.login = step.optional(Field.LOGIN);
        builder.session = step.has(Field.SESSION) ? step.field(Field.SESSION, Id.class) : null;
        builder.breakglass = step.has(Field.BREAKGLASS) ? step.field(Field.BREAKGLASS, Id.class) : null;
        builder.rule = step.optional(Field.RULE);
        builder.reason = step.optional(Field.REASON);
        builder.command = step.optional(Field.COMMAND);
        builder.directory = step.optional(Field.DIRECTORY);
        builder.interactive = step.has(Field.INTERACTIVE) ? step.isTrue(Field.INTERACTIVE) : null;
        builder.operation = step.optional(Field.OPERATION);
        builder.path = step.optional(Field.PATH);
        builder.detail = step.optional(Field.DETAIL);
        builder.start = step.has(Field.START) ? step.moment(Field.START) : null;
        builder.unchecked = step.optional(Field.UNCHECKED);
        builder.drill = step.optional(Field.DRILL);
        builder.input = step.has(Field.INPUT_SIZE)
                ? new Content(step.number(Field.INPUT_SIZE), step.text(Field.INPUT_SHA256), "", false)
                : null;
        return builder.card();
    }

    /** What an approver might miss. */
    public List<String> warnings() {
        return CardWarnings.of(this);
    }
}
