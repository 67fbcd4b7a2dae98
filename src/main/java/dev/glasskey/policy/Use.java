package dev.glasskey.policy;

import dev.glasskey.site.Action;
import dev.glasskey.site.App;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Fleet;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Rule;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The kind of access that is wanted on a target, such as a shell, a command or a tunnel.
 *
 * @param kind one of the kinds in {@link Rule}
 * @param actions the site's actions that the command is an instance of
 * @param probe whether the command is the drills' probe
 */
public record Use(
        String kind,
        Set<String> actions,
        int port,
        boolean probe,
        @Nullable Http http) {
    /** One reading of a request to a web app. The agent is its User-Agent. */
    public record Http(String method, String path, String agent) {}

    public Use(String kind, Set<String> actions, int port) {
        this(kind, actions, port, false, null);
    }

    public static final Use SHELL = new Use(Rule.SHELL, Set.of(), 0);
    public static final Use EXEC = new Use(Rule.EXEC, Set.of(), 0);
    public static final Use SFTP = new Use(Rule.SFTP, Set.of(), 0);

    public static final Use TCP = new Use(Rule.TCP, Set.of(), 0);

    public static Use http(String method, String path, String agent) {
        return new Use(Rule.HTTP, Set.of(), 0, false, new Http(method, path, agent));
    }

    public static Use tunnel(int port) {
        return new Use(Rule.TUNNEL, Set.of(), port);
    }

    /** One of the kinds, or one of the site's actions. The port counts only for a tunnel. */
    public static Use named(String name, int port) {
        return Rule.KINDS.contains(name)
                ? new Use(name, Set.of(), name.equals(Rule.TUNNEL) ? port : 0)
                : new Use(Rule.EXEC, Set.of(name), 0);
    }

    /** Every use but tunnels, by name, with the shell first. */
    public static Map<String, Use> all(Fleet fleet) {
        var uses = new LinkedHashMap<String, Use>();
        Stream.concat(
                        Stream.of(Rule.SHELL, Rule.EXEC, Rule.SFTP),
                        fleet.actions().stream().map(Action::name))
                .forEach(name -> uses.put(name, named(name, 0)));
        return uses;
    }

    public static Use command(Fleet fleet, String command) {
        return new Use(
                Rule.EXEC,
                fleet.actions().stream()
                        .filter(action -> action.match(command).isPresent())
                        .map(Action::name)
                        .collect(Collectors.toUnmodifiableSet()),
                0,
                command.equals(Drill.PROBE),
                null);
    }

    boolean isForApp() {
        return http != null || kind.equals(Rule.TCP);
    }

    /** Whether it is a stream that no peer could review. */
    boolean isOpaque() {
        return isTunnel() || kind.equals(Rule.TCP);
    }

    boolean fits(Resource resource) {
        return resource instanceof App app ? isForApp() && app.isTcp() == (http == null) : !isForApp();
    }

    public boolean isTunnel() {
        return kind.equals(Rule.TUNNEL);
    }
}
