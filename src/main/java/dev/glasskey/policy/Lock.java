package dev.glasskey.policy;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A bar on a person, a key, a token, a breakglass or a target, which comes before every rule and every emergency.
 *
 * @param marks what it is known by: for a person, each name and key that was theirs when it was placed
 * @param owner whom it holds back, if that is one human
 */
public record Lock(
        @JsonProperty("id") Id id,
        @JsonProperty("subject") Subject subject,
        @JsonProperty("name") String name,
        @JsonProperty("marks") Set<String> marks,
        @JsonProperty("owner") @Nullable String owner,
        @JsonProperty("reason") String reason,
        @JsonProperty("by") String by,
        @JsonProperty("placed") Instant placed,
        @JsonProperty("until") @Nullable Instant until) {
    public enum Subject {
        PERSON,
        KEY,
        TOKEN,
        BREAKGLASS,
        TARGET;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public boolean holdsAt(Instant now) {
        return until == null || now.isBefore(until);
    }

    /** The reason is left out, since it may be an inquiry into the one who reads this. */
    Refusal refusal() {
        String what = switch (subject) {
            case PERSON -> "You are locked out";
            case TARGET -> name + " is locked";
            default -> "This " + subject + " is locked";
        };
        return new Refusal(
                Code.LOCKED,
                what + " (lock " + id + ").",
                (until == null ? "" : "It ends at " + until.truncatedTo(ChronoUnit.SECONDS) + ". ")
                        + "Two admins or responders can lift that with `unlock`.");
    }
}
