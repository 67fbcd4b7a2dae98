package dev.glasskey.api;

import org.eclipse.microprofile.openapi.annotations.media.Schema;

/** The request bodies as records, for Java programs that build them. The API itself goes by each verb's own options. */
public final class Bodies {
    private Bodies() {}

    public record MembershipRequest(
            @Schema(required = true) String group,
            @Schema(name = "for", examples = "1h30m") String length,
            @Schema(required = true) String reason,
            String ticket,
            @Schema(examples = "2026-03-01T09:00Z") String start) {}

    public record LockRequest(
            String person,
            String key,
            String token,
            String target,
            @Schema(required = true) String reason,
            @Schema(name = "for", examples = "2d") String length) {}

    public record RollbackRequest(
            String version, @Schema(required = true) String reason) {}

    public record BreakglassRequest(
            @Schema(required = true) String reason,
            @Schema(name = "for", examples = "30m") String length,
            String drill) {}

    public record TokenRequest(
            @Schema(name = "for", examples = "15m") String length) {}

    public record Reason(String reason) {}

    public record Note(@Schema(required = true) String note) {}

    public record Finding(
            @Schema(enumeration = {"justified", "follow-up", "escalated"})
            String outcome,

            @Schema(required = true) String note) {}
}
