package dev.glasskey.site;

import dev.glasskey.text.Durations;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads {@code drills/}. */
final class DrillReader {
    private DrillReader() {}

    /** Without the rest of the site, references to rooms and targets are not checked. */
    static Map<String, Drill> read(Folder folder, @Nullable Site rest, List<Problem> problems) {
        var drills = new TreeMap<String, Drill>();
        new YamlDocuments(folder, problems, "drills")
                .named("drills")
                .forEach(entry -> drills.put(entry.name(), drill(entry, rest)));
        return Collections.unmodifiableMap(drills);
    }

    private static Drill drill(YamlValue.Entry entry, @Nullable Site rest) {
        YamlMapping fields = entry.value()
                .fields("type", "schedule", "zone", "room", "targets", "database", "inside", "outside", "within");
        boolean human = fields.optional("type", YamlValue.oneOf("type", List.of("automatic", "human")))
                .equals(Optional.of("human"));
        fields.forbid(
                human ? List.of("room", "database", "inside", "outside") : List.of("within"),
                human ? "in a human drill" : "in an automatic drill");
        ZoneId zone = fields.optional("zone", YamlValue::zone).orElse(ZoneOffset.UTC);
        String room = human
                ? null
                : fields.required(
                                "room",
                                rest == null
                                        ? YamlValue::name
                                        : YamlValue.oneOf(
                                                "room", rest.panicRoom().rooms().keySet()))
                        .orElse(null);
        return new Drill(
                entry.name(),
                human,
                fields.optional("schedule", cron -> Schedule.parse(cron, zone)).orElse(null),
                room,
                fields.requiredList("targets", text -> Glob.target(text, rest == null ? null : rest.fleet())),
                !fields.optional("database", YamlValue::flag).orElse(true),
                fields.optional("inside", Network::one).orElse(null),
                fields.optional("outside", Network::one).orElse(null),
                fields.optional("within", Durations::parse).orElse(Duration.ofHours(4)));
    }
}
