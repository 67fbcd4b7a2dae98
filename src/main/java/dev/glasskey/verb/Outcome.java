package dev.glasskey.verb;

import dev.glasskey.approval.RequestKind;
import dev.glasskey.grant.Membership;
import dev.glasskey.policy.Emergency;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where a request stands. The fields from {@code group} on are set for a membership.
 *
 * @param unchecked why its ticket could not be checked
 * @param downstream how it stands in each directory that its group is pushed to
 * @param warning set where other nodes may not have heard of an end or a lock
 */
public record Outcome(
        Id id,
        String kind,
        String state,
        String requester,
        List<String> approvers,
        @Nullable String command,
        @Nullable String path,
        @Nullable String group,
        @Nullable String duration,
        @Nullable String reason,
        @Nullable String ticket,
        @Nullable Instant lapses,
        @Nullable Instant expires,
        @Nullable Instant starts,
        @Nullable String unchecked,
        @Nullable Map<String, String> downstream,
        @Nullable String warning) {
    static final String SCHEDULED = "scheduled";
    /** The kind of what {@code close} answers, which is no request. */
    private static final String BREAKGLASS = "breakglass";

    public static Outcome of(Membership membership, Desk desk) {
        return new Outcomes(Desks.partsOf(desk)).of(membership);
    }

    static Outcome closedUnseen(Id id) {
        var outcome = new OutcomeBuilder(id, BREAKGLASS, "closed", "unknown");
        outcome.warning =
                "This node has never seen it, so check the id. Its certificate and token are refused here from now on. Close it where it was opened too.";
        return outcome.build();
    }

    static Outcome closed(Emergency emergency) {
        var outcome = new OutcomeBuilder(emergency.id(), BREAKGLASS, "closed", emergency.responder());
        outcome.reason = emergency.reason();
        return outcome.build();
    }

    Outcome withWarning(String more) {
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
                (warning == null ? "" : warning + " ") + more);
    }

    String caveat() {
        return warning == null ? "" : " WARNING: " + warning;
    }

    private String subject() {
        return switch (group == null ? RequestKind.spelled(kind).summary() : RequestKind.Summary.GROUP) {
            case GROUP -> group + " for " + duration;
            case COMMAND -> "`" + Visible.shortened(String.valueOf(command)) + "`";
            case KIND_AND_PATH -> kind + " " + path;
            case PATH -> String.valueOf(path);
            case KIND -> kind;
        };
    }

    String sentence(Instant now) {
        String tail = "";
        if (lapses != null) {
            tail = (approvers.isEmpty() ? "" : " So far approved by " + String.join(" and ", approvers) + ".")
                    + " It lapses at " + Durations.moment(lapses, now) + ".";
        } else if (starts != null && state.equals(SCHEDULED)) {
            tail = " It starts at " + Durations.moment(starts, now) + ".";
        } else if (expires != null && state.equals("active")) {
            tail = " It ends at " + Durations.moment(expires, now) + ".";
        }
        return Visible.of(id + " (" + requester + ": " + subject() + ") is " + state + "." + tail
                        + (unchecked == null ? "" : " It is flagged for review. " + unchecked) + caveat())
                + "\n";
    }
}
