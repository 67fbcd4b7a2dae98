package dev.glasskey.site;

import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One scenario of {@code drills/}. Whoever runs it, it can do nothing on a target but the probe.
 *
 * @param room the room to prove; a human drill takes any
 * @param inside the address to connect from, in the room
 * @param outside the address to connect from, in no room
 * @param within how long a responder has for a human drill
 */
public record Drill(
        String name,
        boolean human,
        @Nullable Schedule schedule,
        @Nullable String room,
        List<Glob> targets,
        boolean withoutDatabase,
        @Nullable InetAddress inside,
        @Nullable InetAddress outside,
        Duration within) {
    public static final String PROBE_OUTPUT = "glasskey-drill";
    /** Fixed, so that whoever can edit {@code drills/} cannot turn a drill into a way in. */
    public static final String PROBE = "echo " + PROBE_OUTPUT;

    /** The names of the two drill identities. No person or responder can have them, since a name holds no colon. */
    public static final String RESPONDER = "drill:responder";

    public static final String APPROVER = "drill:approver";

    public boolean covers(String target) {
        return targets.stream().anyMatch(glob -> glob.matches(target));
    }

    /** Also those that are named outright and no longer exist, which a drill should fail on. */
    public List<String> targetsIn(Fleet fleet) {
        return Stream.concat(
                        fleet.targets().keySet().stream().filter(this::covers),
                        targets.stream().filter(Glob::isLiteral).map(Glob::text))
                .distinct()
                .toList();
    }
}
