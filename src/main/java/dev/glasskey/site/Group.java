package dev.glasskey.site;

import java.time.Duration;
import java.util.Set;

/** A group that can be requested for a while. An unanswered request ends after {@code lapse}. */
public record Group(
        String name,
        Set<String> eligible,
        Set<String> approvers,
        int approvals,
        Duration max,
        Duration lapse,
        boolean panicRoomOnly) {}
