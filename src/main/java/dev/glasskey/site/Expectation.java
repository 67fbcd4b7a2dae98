package dev.glasskey.site;

import dev.glasskey.text.Moments;
import java.net.InetAddress;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One policy test: someone, something that they try, and what must come of it.
 *
 * @param person if absent, a made-up person who stands in {@code groups}
 * @param holds the groups that they have been granted, or are on call in
 * @param login if absent, the target's default
 * @param action a kind of use or one of the site's actions, unless there is a command. For apps it is {@link Rule#HTTP}
 * @param outcome {@code allow}, {@code action}, {@code approve} or {@code deny}
 */
public record Expectation(
        Place place,
        @Nullable String name,
        @Nullable String person,
        Set<String> groups,
        Set<String> holds,
        InetAddress from,
        Instant at,
        List<Glob> targets,
        @Nullable String login,
        String action,
        @Nullable String command,
        int port,
        String outcome,
        @Nullable String rule,
        String method,
        String path,
        String agent,
        String device) {
    /** From the least access to the most. */
    public static final List<String> OUTCOMES = List.of("deny", "approve", "action", "allow");

    /** Noon on a Wednesday. With the clock's time, a policy that loads by day could be refused at night. */
    private static final Instant USUAL_TIME = Instant.parse("2025-01-01T12:00:00Z");

    static Expectation read(YamlValue value, KnownNames known, FileOwnership ownership, Set<String> rules) {
        YamlMapping fields = value.fields(
                "name", "person", "groups", "holds", "from", "at", "target", "login", "action", "command", "port",
                "expect", "rule", "app", "method", "path", "agent", "device");
        if (fields.has("person") == fields.has("groups")) {
            value.complain("A test is about either a 'person' or someone in some 'groups'.");
        }
        if (Stream.of("action", "command").allMatch(fields::has)) {
            value.complain("A test has either an 'action' or a 'command'.");
        }
        boolean app = fields.has("app");
        fields.forbid(
                app ? List.of("target", "login", "action", "command", "port") : List.of("method", "path", "agent"),
                app ? "with 'app'" : "without 'app'");
        String action = fields.optional("action", known::action)
                .orElse(
                        app
                                ? Rule.HTTP
                                : fields.has("command") ? Rule.EXEC : fields.has("port") ? Rule.TUNNEL : Rule.SHELL);
        if (action.equals(Rule.TUNNEL) != fields.has("port")) {
            value.complain("A tunnel needs a 'port', and nothing else has one.");
        }
        return new Expectation(
                value.place(),
                fields.optional("name", text -> text).orElse(null),
                fields.optional("person", known::person).orElse(null),
                Set.copyOf(fields.list("groups", known::group)),
                Set.copyOf(fields.list("holds", known::grantedGroup)),
                fields.optional("from", Network::one).orElse(Network.NOWHERE),
                fields.optional("at", text -> Moments.parse(text, ZoneOffset.UTC))
                        .orElse(USUAL_TIME),
                fields.requiredList(
                        app ? "app" : "target",
                        text -> ownership.requireOwn(value, app ? known.app(text) : known.target(text))),
                fields.optional("login", known::login).orElse(null),
                action,
                fields.optional("command", text -> text).orElse(null),
                fields.optional("port", YamlValue.between(1, 65_535)).orElse(0),
                fields.required("expect", YamlValue.oneOf("outcome", OUTCOMES)).orElse("deny"),
                fields.optional("rule", YamlValue.oneOf("rule", rules)).orElse(null),
                fields.optional("method", RequestShape::method).orElse("GET"),
                fields.optional("path", text -> PathPattern.parse(text, false).text())
                        .orElse("/"),
                fields.optional("agent", text -> text).orElse(""),
                fields.optional(
                                "device",
                                text -> text.equals(Inventory.NO_TIER)
                                        ? text
                                        : known.tier(text).name())
                        .orElse(Inventory.NO_TIER));
    }
}
