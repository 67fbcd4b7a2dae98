package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Reads {@code panic-room-config/}, which refers to nothing outside itself. */
final class PanicRoomReader {
    private static final List<String> BREAKGLASS = List.of("max", "solo_after", "min_responders");
    private static final List<String> TOPICS =
            Arrays.stream(Topic.values()).map(Topic::toString).toList();

    private PanicRoomReader() {}

    static PanicRoom read(Folder folder, List<Problem> problems) {
        var documents = new YamlDocuments(
                folder, problems, "rooms", "responders", "breakglass", "balancers", "alerts", "secrets");
        var rooms = new TreeMap<String, Room>();
        for (YamlValue.Entry entry : documents.named("rooms")) {
            rooms.put(
                    entry.name(),
                    new Room(
                            entry.name(),
                            entry.value().fields("networks").requiredList("networks", PanicRoomReader::network)));
        }
        var ring = new SshKeyReader(folder, problems);
        var responders = new TreeMap<String, Responder>();
        for (YamlValue.Entry entry : documents.named("responders")) {
            responders.put(
                    entry.name(),
                    new Responder(
                            entry.name(), ring.read(entry.name(), entry.value().fields("keys", "authorized_keys"))));
        }
        List<Network> balancers = documents.items("balancers").stream()
                .flatMap(item -> item.as(text -> balancer(text, rooms.values())).stream())
                .toList();
        var sinks = new TreeMap<String, Sink>();
        documents.named("alerts").forEach(entry -> sink(entry).ifPresent(sink -> sinks.put(sink.name(), sink)));
        var secrets = new TreeMap<String, String>();
        documents
                .named("secrets")
                .forEach(entry ->
                        entry.value().as(PanicRoomReader::sealed).ifPresent(jwe -> secrets.put(entry.name(), jwe)));
        return new PanicRoom(
                Collections.unmodifiableMap(rooms),
                Collections.unmodifiableMap(responders),
                ring.index(responders),
                documents
                        .setting("breakglass", BREAKGLASS, "max", Durations::parse)
                        .orElse(PanicRoom.EMPTY.max()),
                documents
                        .setting("breakglass", BREAKGLASS, "solo_after", Durations::parse)
                        .orElse(null),
                documents
                        .setting("breakglass", BREAKGLASS, "min_responders", YamlValue.between(1, 1000))
                        .orElse(PanicRoom.EMPTY.leastResponders()),
                balancers,
                Collections.unmodifiableMap(sinks),
                Collections.unmodifiableMap(secrets));
    }

    private static Optional<Sink> sink(YamlValue.Entry entry) {
        YamlMapping fields = entry.value().fields("type", "url", "secret", "routing_key", "kinds");
        String url = fields.required(
                        "url",
                        text -> text.startsWith(Sink.FROM_ENVIRONMENT)
                                ? text
                                : Sink.uri(text).toString())
                .orElse("");
        List<Topic> topics = fields.requiredList(
                "kinds", YamlValue.oneOf("kind", TOPICS).andThen(text -> Topic.valueOf(text.toUpperCase(Locale.ROOT))));
        return fields.required("type", YamlValue.oneOf("type", List.of("webhook", "slack", "pagerduty")))
                .map(text -> {
                    Sink.Type type = Sink.Type.valueOf(text.toUpperCase(Locale.ROOT));
                    String needed =
                            type == Sink.Type.WEBHOOK ? "secret" : type == Sink.Type.PAGERDUTY ? "routing_key" : "";
                    fields.forbid(
                            Stream.of("secret", "routing_key")
                                    .filter(key -> !key.equals(needed))
                                    .toList(),
                            "with 'type: " + text + "'");
                    if (type != Sink.Type.WEBHOOK && topics.contains(Topic.CHECKPOINT)) {
                        entry.value().complain("Checkpoints can go only to a webhook.");
                    }
                    return new Sink(
                            entry.name(),
                            type,
                            url,
                            needed.isEmpty()
                                    ? ""
                                    : fields.required(needed, secret -> secret).orElse(""),
                            Set.copyOf(topics));
                });
    }

    /** The value is not quoted: it may be the secret itself, pasted in by mistake. */
    private static String sealed(String text) {
        if (!text.matches("eyJ[\\w-]++(?:\\.[\\w-]++){4}")) {
            throw new Refusal(
                    Code.USAGE, "This is not a sealed secret.", "Take it out, and write it with `glasskey seal`.");
        }
        return text;
    }

    private static Network network(String text) {
        Network network = Network.parse(text);
        if (network.isVast()) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text)
                            + (network.isEverything()
                                    ? " covers every address."
                                    : " is wider than /8 in IPv4 or /16 in IPv6."),
                    "List only the networks that are meant.");
        }
        return network;
    }

    private static Network balancer(String text, Collection<Room> rooms) {
        Network balancer = network(text);
        for (Room room : rooms) {
            if (room.networks().stream().anyMatch(balancer::overlaps)) {
                throw new Refusal(
                        Code.USAGE,
                        "The balancer " + balancer + " overlaps the room '" + room.name() + "'.",
                        "Whatever it passed on without a client's address would count as coming from the room.");
            }
        }
        return balancer;
    }
}
