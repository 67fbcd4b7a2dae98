package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Reads the calendars, trackers and directories of {@code policy/}. */
final class ConnectorReader {
    static final List<String> KEYS = List.of("on_call", "trackers", "directories");

    private static final Duration LONGEST_MARGIN = Duration.ofDays(1);

    private ConnectorReader() {}

    /** The groups that follow a calendar, to which rules may refer. */
    static Set<String> onCallGroups(YamlDocuments documents) {
        return documents.named("on_call").stream().map(YamlValue.Entry::name).collect(Collectors.toSet());
    }

    static Connectors read(
            YamlDocuments documents, Function<String, String> knownGroup, Function<String, String> knownPerson) {
        Set<String> onCall = onCallGroups(documents);
        Function<String, String> standing = text -> {
            if (onCall.contains(text)) {
                throw new Refusal(
                        Code.USAGE, "'" + text + "' follows a calendar itself.", "List standing groups here.");
            }
            return knownGroup.apply(text);
        };
        return new Connectors(
                each(documents, "on_call", entry -> Optional.of(rota(entry, standing, knownPerson))),
                each(
                        documents,
                        "trackers",
                        entry -> type(entry, Tracker.Type.class).map(type -> tracker(entry, type, knownPerson))),
                each(
                        documents,
                        "directories",
                        entry -> type(entry, Directory.Type.class)
                                .map(type -> DirectoryReader.read(entry, type, knownGroup, knownPerson))));
    }

    /** The entry's fields: those that every connector has, and these. */
    static YamlMapping fields(YamlValue.Entry entry, String more) {
        return entry.value().fields(("url ca_file allow_plaintext " + more).split(" ", -1));
    }

    static Function<String, String> shaped(String pattern, String what) {
        return text -> {
            if (!text.matches(pattern)) {
                throw new Refusal(Code.USAGE, Visible.quoted(text) + " is not " + what + ".", "");
            }
            return text;
        };
    }

    private static <T> Map<String, T> each(
            YamlDocuments documents, String key, Function<YamlValue.Entry, Optional<T>> reader) {
        var all = new TreeMap<String, T>();
        documents.named(key).forEach(entry -> reader.apply(entry).ifPresent(read -> all.put(entry.name(), read)));
        return Collections.unmodifiableMap(all);
    }

    /** Read ahead of the other fields, since it says which of them there are. */
    private static <T extends Enum<T>> Optional<T> type(YamlValue.Entry entry, Class<T> types) {
        Optional<YamlValue.Entry> stated = entry.value().entries().stream()
                .filter(field -> field.name().equals("type"))
                .findFirst();
        if (stated.isEmpty()) {
            entry.key().complain("'type' is missing.");
        }
        return stated.flatMap(field -> field.value().as(YamlValue.constant("type", types)));
    }

    private static Rota rota(
            YamlValue.Entry entry, Function<String, String> standing, Function<String, String> knownPerson) {
        YamlMapping fields =
                fields(entry, "file user token token_file eligible margin refresh stale zone match aliases");
        boolean isFile = fields.get("file").isPresent();
        if (isFile) {
            fields.forbid(
                    List.of("url", "user", "token", "token_file", "ca_file", "allow_plaintext", "refresh"),
                    "with 'file'");
        }
        Duration refresh = fields.optional("refresh", Durations::parse).orElse(Duration.ofMinutes(5));
        Duration stale = fields.optional("stale", Durations::parse).orElse(Duration.ofDays(7));
        if (!isFile && stale.compareTo(refresh.multipliedBy(2)) < 0) {
            entry.key().complain("'stale' must be at least twice 'refresh', or shifts would end between two reads.");
        }
        List<Rota.Match> match = fields.nonEmpty("match", YamlValue.constant("part of an event", Rota.Match.class));
        return new Rota(
                entry.name(),
                isFile ? null : Endpoint.read(fields, Endpoint.Protocol.FEED, false),
                fields.optional("file", shaped("(?!/)(?!(.*/)?\\.\\.(/|$))\\P{Cc}+", "a path inside policy/"))
                        .orElse(null),
                Set.copyOf(fields.requiredList("eligible", standing)),
                fields.optional("margin", ConnectorReader::margin).orElse(Duration.ofMinutes(15)),
                refresh,
                stale,
                fields.optional("zone", YamlValue::zone).orElse(null),
                match.isEmpty() ? Set.of(Rota.Match.values()) : Set.copyOf(match),
                aliases(fields, knownPerson));
    }

    private static Duration margin(String text) {
        Duration margin = text.matches("(?i)(pt)?0+ ?[smhd]?") ? Duration.ZERO : Durations.parse(text);
        if (margin.compareTo(LONGEST_MARGIN) > 0) {
            throw new Refusal(Code.USAGE, "A margin is at most " + Durations.format(LONGEST_MARGIN) + ".", "");
        }
        return margin;
    }

    private static Map<String, String> aliases(YamlMapping fields, Function<String, String> knownPerson) {
        var aliases = new HashMap<String, String>();
        for (YamlValue.Entry entry :
                fields.get("aliases").map(YamlValue::entries).orElse(List.of())) {
            entry.key()
                    .as(knownPerson)
                    .ifPresent(person -> entry.value()
                            .items()
                            .forEach(item -> item.as(text -> text.toLowerCase(Locale.ROOT))
                                    .map(alias -> aliases.putIfAbsent(alias, person))
                                    .filter(other -> !other.equals(person))
                                    .ifPresent(
                                            other -> item.complain("That is already an alias of '" + other + "'."))));
        }
        return Map.copyOf(aliases);
    }

    private static Tracker tracker(YamlValue.Entry entry, Tracker.Type type, Function<String, String> knownPerson) {
        YamlMapping fields = fields(
                entry,
                "type token token_file account accounts when_away "
                        + switch (type) {
                            case JIRA -> "user projects reporter_counts";
                            case GITHUB -> "repositories reporter_counts";
                            case PAGERDUTY -> "services";
                        });
        List<String> scope = switch (type) {
            case JIRA ->
                fields.requiredList("projects", shaped("[A-Za-z][A-Za-z0-9_]*", "a project's key, such as OPS"));
            case GITHUB ->
                fields.requiredList("repositories", shaped("[\\w-]+/(?!\\.\\.?$)[\\w.-]+", "OWNER/REPOSITORY"));
            case PAGERDUTY -> fields.nonEmpty("services", shaped("[A-Za-z0-9]+", "a service's id, such as PIJ90N7"));
        };
        boolean github = type == Tracker.Type.GITHUB;
        if (github && fields.get("account").or(() -> fields.get("accounts")).isEmpty()) {
            // Anyone may have taken a person's name there, so it is never assumed.
            entry.key()
                    .complain(
                            "GitHub knows people by their logins. List those under 'accounts', or give a template as 'account'.");
        }
        return new Tracker(
                entry.name(),
                type,
                Endpoint.read(fields, Endpoint.Protocol.API, true),
                scope,
                Accounts.read(fields, github ? null : "{email}", knownPerson, text -> text),
                fields.optional("reporter_counts", YamlValue::flag).orElse(true),
                fields.optional("when_away", YamlValue.oneOf("choice", List.of("refuse", "flag")))
                        .equals(Optional.of("flag")));
    }
}
