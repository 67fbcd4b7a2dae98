package dev.glasskey.breakglass;

import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An emergency as one node knows it, from its opening to its signed review.
 *
 * @param ours whether this node opened it
 * @param approvers those who approved something in it, and so cannot review it
 */
public record Incident(
        Emergency emergency,
        boolean ours,
        List<Caller> approvers,
        @Nullable Instant closed,
        @Nullable String reviewer) {
    public boolean isOpen() {
        return closed == null;
    }

    public boolean owesReview() {
        return closed != null && reviewer == null;
    }

    Incident approvedBy(Caller approver) {
        boolean known = approvers.stream().anyMatch(other -> other.key().equals(approver.key()));
        return known
                ? this
                : new Incident(
                        emergency,
                        ours,
                        Stream.concat(approvers.stream(), Stream.of(approver)).toList(),
                        closed,
                        reviewer);
    }

    Incident closedAt(Instant when) {
        return new Incident(emergency, ours, approvers, when, reviewer);
    }

    Incident reviewedBy(String name) {
        return new Incident(emergency, ours, approvers, closed, name);
    }
}
