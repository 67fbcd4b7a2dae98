package dev.glasskey.site;

import dev.glasskey.text.Durations;
import dev.glasskey.text.Moments;
import dev.glasskey.text.Reasons;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads the rules of one policy. */
final class RuleReader {
    private static final List<String> FOR_TARGETS = List.of("targets", "logins", "actions", "ports", "rate");
    private static final List<String> FOR_APPS = List.of("paths", "methods", "older_than");

    private final KnownNames known;
    private final FileOwnership ownership;
    private final Map<String, Place> places = new HashMap<>();

    RuleReader(KnownNames known, FileOwnership ownership) {
        this.known = known;
        this.ownership = ownership;
    }

    Set<String> names() {
        return places.keySet();
    }

    Rule read(YamlValue value) {
        YamlMapping fields = value.fields(
                "name",
                "people",
                "groups",
                "targets",
                "labels",
                "classes",
                "logins",
                "actions",
                "ports",
                "from",
                "during",
                "zone",
                "after",
                "until",
                "when",
                "then",
                "approvers",
                "approvals",
                "second_device",
                "rate",
                "apps",
                "paths",
                "methods",
                "older_than",
                "device",
                "device_below",
                "message");
        String name = fields.required("name", YamlValue::name).orElse("");
        Place first = places.putIfAbsent(name, value.place());
        if (first != null && !name.isEmpty()) {
            value.complain("There is already a rule '" + name + "' at " + first + ".");
        }
        Optional<Rule.Effect> stated = fields.required("then", YamlValue.constant("outcome", Rule.Effect.class));
        stated.ifPresent(then -> checkFits(then, fields));
        return new Rule(
                name,
                value.place(),
                Set.copyOf(fields.nonEmpty("people", known::person)),
                Set.copyOf(fields.nonEmpty("groups", known::group)),
                selector(value, fields, stated.orElse(Rule.Effect.DENY)),
                Set.copyOf(fields.nonEmpty("logins", known::login)),
                Set.copyOf(fields.nonEmpty("actions", known::action)),
                Set.copyOf(fields.nonEmpty("ports", YamlValue.between(1, 65_535))),
                circumstances(value, fields, stated.orElse(Rule.Effect.DENY)),
                stated.orElse(Rule.Effect.DENY),
                Set.copyOf(fields.nonEmpty("approvers", known::group)),
                fields.optional("approvals", YamlValue.between(1, Group.MOST_APPROVALS))
                        .orElse(1),
                fields.flag("second_device"),
                fields.get("rate").map(RuleReader::rate).orElse(null),
                fields.optional("message", Reasons::reason).orElse(null));
    }

    private Selector selector(YamlValue rule, YamlMapping fields, Rule.Effect then) {
        boolean apps = fields.has("apps");
        fields.forbid(apps ? FOR_TARGETS : FOR_APPS, apps ? "with 'apps'" : "without 'apps'");
        var labels = new HashMap<String, Set<String>>();
        fields.get("labels")
                .filter(value -> value.entries().isEmpty())
                .ifPresent(value -> value.complain("'labels' is empty. List at least one."));
        for (YamlValue.Entry label : fields.entries("labels")) {
            label.key().as(known::label);
            if (label.value().items().isEmpty()) {
                label.key().complain("'" + label.name() + "' is empty. List at least one.");
            }
            labels.put(
                    label.name(),
                    label.value().items().stream()
                            .flatMap(item -> item.as(text -> known.labelValue(label.name(), text)).stream())
                            .collect(Collectors.toUnmodifiableSet()));
        }
        return new Selector(
                apps
                        ? Selector.Scope.APPS
                        : then == Rule.Effect.DENY && FOR_TARGETS.stream().noneMatch(fields::has)
                                ? Selector.Scope.BOTH
                                : Selector.Scope.TARGETS,
                fields.nonEmpty(
                        apps ? "apps" : "targets",
                        text -> ownership.requireOwn(rule, apps ? known.app(text) : known.target(text))),
                Map.copyOf(labels),
                Set.copyOf(fields.nonEmpty(
                        "classes",
                        text -> Sensitivity.parseOrNone(text)
                                .map(Sensitivity::toString)
                                .orElse(Sensitivity.NONE))),
                ownership.of(rule));
    }

    private Circumstances circumstances(YamlValue rule, YamlMapping fields, Rule.Effect then) {
        ZoneId zone = fields.optional("zone", YamlValue::zone).orElse(ZoneOffset.UTC);
        Instant after =
                fields.optional("after", text -> Moments.parse(text, zone)).orElse(null);
        Instant until =
                fields.optional("until", text -> Moments.parse(text, zone)).orElse(null);
        if (after != null && until != null && !after.isBefore(until)) {
            rule.complain("'after' must come before 'until'.");
        }
        if (fields.has("zone") && Stream.of("during", "after", "until").noneMatch(fields::has)) {
            rule.complain("'zone' has no meaning without 'during', 'after' or 'until'.");
        }
        return new Circumstances(
                fields.nonEmpty("from", Network::parse),
                fields.nonEmpty("during", text -> Hours.parse(text, zone)),
                after,
                until,
                fields.optional("when", text -> Condition.compile(text)).orElse(null),
                fields.optional("device", known::tier).orElse(null),
                fields.optional("device_below", known::tier).orElse(null),
                RequestShape.read(fields, then));
    }

    private static void checkFits(Rule.Effect then, YamlMapping fields) {
        // A rule that gives access says to whom and where: a forgotten line must not open everything to everyone.
        if (then != Rule.Effect.DENY && !fields.has("people")) {
            fields.require("groups");
        }
        if (then != Rule.Effect.DENY && !fields.has("apps") && !fields.has("labels") && !fields.has("classes")) {
            fields.require("targets");
        }
        if (then == Rule.Effect.APPROVE) {
            fields.require("approvers");
        }
        List<String> unfit = switch (then) {
            case ALLOW -> List.of("approvers", "approvals", "second_device", "message");
            case APPROVE -> List.of("ports", "message");
            case DENY -> List.of("approvers", "approvals", "second_device", "ports", "rate");
        };
        fields.forbid(unfit, "with 'then: " + then + "'");
    }

    private static Rule.Rate rate(YamlValue value) {
        YamlMapping fields = value.fields("commands", "per");
        return new Rule.Rate(
                fields.required("commands", YamlValue.between(1, 100_000)).orElse(1),
                fields.required("per", Durations::parse).orElse(Duration.ZERO));
    }
}
