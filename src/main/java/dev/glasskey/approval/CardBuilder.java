package dev.glasskey.approval;

import dev.glasskey.text.Id;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A card that is being filled in, by name rather than by position. */
final class CardBuilder {
    private final String kind;

    @Nullable
    String reason;

    @Nullable
    String group;

    @Nullable
    String duration;

    @Nullable
    String ticket;

    @Nullable
    String target;

    @Nullable
    String login;

    @Nullable
    Id session;

    @Nullable
    Id breakglass;

    @Nullable
    String rule;

    @Nullable
    String command;

    @Nullable
    String directory;

    @Nullable
    Boolean interactive;

    @Nullable
    String operation;

    @Nullable
    String path;

    @Nullable
    String detail;

    Card.@Nullable Content input;

    @Nullable
    String drill;

    @Nullable
    Instant start;

    @Nullable
    String unchecked;

    CardBuilder(String kind) {
        this.kind = kind;
    }

    CardBuilder(RequestKind kind) {
        this(kind.toString());
    }

    static CardBuilder ofOperation(RequestKind kind, String operation, String path, @Nullable String detail) {
        var builder = new CardBuilder(kind);
        builder.operation = operation;
        builder.path = path;
        builder.detail = detail;
        return builder;
    }

    Card card() {
        return new Card(
                kind,
                reason,
                group,
                duration,
                ticket,
                target,
                login,
                session,
                breakglass,
                rule,
                command,
                directory,
                interactive,
                operation,
                path,
                detail,
                input,
                drill,
                start,
                unchecked);
    }
}
