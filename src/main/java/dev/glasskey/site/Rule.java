package dev.glasskey.site;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One line of the policy. An empty list of groups, targets, logins or actions does not narrow it. */
public record Rule(
        String name,
        Set<String> groups,
        List<Glob> targets,
        Set<String> logins,
        Set<String> actions,
        Set<Integer> ports,
        Effect then,
        Set<String> approvers,
        int approvals,
        @Nullable Rate rate) {
    public static final String SHELL = "shell";
    public static final String EXEC = "exec";
    public static final String SFTP = "sftp";
    public static final String TUNNEL = "tunnel";

    /** What {@code actions} may name besides the site's own actions. */
    static final Set<String> KINDS = Set.of(SHELL, EXEC, SFTP, TUNNEL);

    public enum Effect {
        ALLOW,
        APPROVE,
        DENY;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** At most this many commands in any such period, for each person on each target. */
    public record Rate(int commands, Duration per) {}

    public boolean covers(String target) {
        return targets.isEmpty() || targets.stream().anyMatch(glob -> glob.matches(target));
    }

    public boolean coversAction(String action) {
        return actions.isEmpty() || actions.contains(action);
    }
}
