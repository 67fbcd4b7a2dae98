package dev.glasskey.policy;

import dev.glasskey.site.Action;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Fleet;
import dev.glasskey.site.Rule;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What someone wants to do on a target.
 *
 * @param kind one of the kinds in {@link Rule}
 * @param actions the site's actions that the command is an instance of
 * @param probe whether the command is the drills' probe
 */
public record Use(String kind, Set<String> actions, int port, boolean probe) {
    public Use(String kind, Set<String> actions, int port) {
        this(kind, actions, port, false);
    }

    public static final Use SHELL = new Use(Rule.SHELL, Set.of(), 0);
    public static final Use EXEC = new Use(Rule.EXEC, Set.of(), 0);
    public static final Use SFTP = new Use(Rule.SFTP, Set.of(), 0);

    public static Use tunnel(int port) {
        return new Use(Rule.TUNNEL, Set.of(), port);
    }

    public static Use command(Fleet fleet, String command) {
        return new Use(
                Rule.EXEC,
                fleet.actions().stream()
                        .filter(action -> action.match(command).isPresent())
                        .map(Action::name)
                        .collect(Collectors.toUnmodifiableSet()),
                0,
                command.equals(Drill.PROBE));
    }

    public boolean isTunnel() {
        return kind.equals(Rule.TUNNEL);
    }
}
