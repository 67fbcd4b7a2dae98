package dev.glasskey.verb;

import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An {@link Outcome} that is being filled in, by name rather than by position. */
final class OutcomeBuilder {
    private final Id id;
    private final String kind;
    private final String state;
    private final String requester;
    List<String> approvers = List.of();

    @Nullable
    String command;

    @Nullable
    String path;

    @Nullable
    String group;

    @Nullable
    String duration;

    @Nullable
    String reason;

    @Nullable
    String ticket;

    @Nullable
    Instant lapses;

    @Nullable
    Instant expires;

    @Nullable
    Instant starts;

    @Nullable
    String unchecked;

    @Nullable
    Map<String, String> downstream;

    @Nullable
    String warning;

    OutcomeBuilder(Id id, String kind, String state, String requester) {
        this.id = id;
        this.kind = kind;
        this.state = state;
        this.requester = requester;
    }

    Outcome build() {
        return new Outcome(
                id,
                kind,
                state,
                requester,
                approvers,
                command,
                path,
                group,
                duration,
                reason,
                ticket,
                lapses,
                expires,
                starts,
                unchecked,
                downstream,
                warning);
    }
}
