package dev.glasskey.review;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.approval.Card;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The full details of one request, with the requester's earlier commands, while it waits and afterwards.
 *
 * @param state {@code unconfirmed} while it waits for its requester's second device, and otherwise the ballot's
 * @param device the second device that confirmed it
 * @param endedBy who denied or withdrew it
 * @param earlier the requester's latest commands on the same target, oldest first. It is absent if the index cannot say
 */
public record Dossier(
        Id id,
        String state,
        String requester,
        String address,
        Instant asked,
        @Nullable Instant lapses,
        List<String> approvers,
        @Nullable String needs,
        @Nullable String device,
        @Nullable String endedBy,
        @Nullable String note,
        Card card,
        @Nullable List<Earlier> earlier,
        boolean mine,
        boolean mayVote,
        boolean mayEscalate) {
    public record Earlier(
            Instant time, String command, @Nullable String input, List<String> approvers, boolean denied) {}

    @JsonProperty(access = JsonProperty.Access.READ_ONLY)
    public List<String> warnings() {
        return card.warnings();
    }
}
