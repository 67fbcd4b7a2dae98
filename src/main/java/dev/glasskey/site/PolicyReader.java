package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads {@code policy/}. */
final class PolicyReader {
    private static final int MOST_APPROVALS = 10;

    private final Documents documents;
    private final @Nullable Fleet fleet;
    private final Set<String> groupNames = new HashSet<>();
    private final Map<String, String> rulePlaces = new HashMap<>();
    private final Function<String, String> knownGroup = Value.oneOf("group", groupNames);

    /** Without a fleet, references to targets, logins and actions are not checked. */
    PolicyReader(Folder folder, @Nullable Fleet fleet, List<Problem> problems) {
        this.documents = new Documents(folder, problems, "people", "groups", "global", "rules");
        this.fleet = fleet;
    }

    Policy read() {
        var ring = new KeyRing();
        var people = new TreeMap<String, Person>();
        for (Value.Entry entry : documents.named("people")) {
            Fields fields = entry.value().fields("email", "groups", "keys");
            var person = new Person(
                    entry.name(),
                    fields.optional("email", PolicyReader::email).orElse(null),
                    Set.copyOf(fields.list("groups", Value::name)),
                    ring.read(entry.name(), fields));
            people.put(person.name(), person);
            groupNames.addAll(person.groups());
        }
        List<Value.Entry> requestable = documents.named("groups");
        requestable.forEach(entry -> groupNames.add(entry.name()));
        var groups = new TreeMap<String, Group>();
        requestable.forEach(entry -> groups.put(entry.name(), group(entry)));
        List<Rule> rules = Stream.concat(documents.items("global").stream(), documents.items("rules").stream())
                .map(this::rule)
                .toList();
        return new Policy(
                Collections.unmodifiableMap(people), ring.index(people), Collections.unmodifiableMap(groups), rules);
    }

    private Group group(Value.Entry entry) {
        Fields fields = entry.value().fields("eligible", "approvers", "approvals", "max", "lapse", "panic_room_only");
        return new Group(
                entry.name(),
                Set.copyOf(fields.requiredList("eligible", knownGroup)),
                Set.copyOf(fields.requiredList("approvers", knownGroup)),
                approvals(fields),
                fields.optional("max", Durations::parse).orElse(Duration.ofHours(1)),
                fields.optional("lapse", Durations::parse).orElse(Duration.ofHours(1)),
                fields.optional("panic_room_only", Value::flag).orElse(false));
    }

    private Rule rule(Value value) {
        Fields fields = value.fields(
                "name", "groups", "targets", "logins", "actions", "ports", "then", "approvers", "approvals", "rate");
        String name = fields.required("name", Value::name).orElse("");
        String first = rulePlaces.putIfAbsent(name, value.place());
        if (first != null && !name.isEmpty()) {
            value.complain("There is already a rule '" + name + "' at " + first + ".");
        }
        Optional<Rule.Effect> stated = fields.required(
                        "then", Value.oneOf("outcome", List.of("allow", "approve", "deny")))
                .map(text -> Rule.Effect.valueOf(text.toUpperCase(Locale.ROOT)));
        stated.ifPresent(then -> checkFits(then, fields));
        return new Rule(
                name,
                Set.copyOf(fields.nonEmpty("groups", knownGroup)),
                fields.nonEmpty("targets", text -> Glob.target(text, fleet)),
                Set.copyOf(fields.nonEmpty("logins", this::login)),
                Set.copyOf(fields.nonEmpty("actions", this::action)),
                Set.copyOf(fields.nonEmpty("ports", Value.between(1, 65_535))),
                stated.orElse(Rule.Effect.DENY),
                Set.copyOf(fields.nonEmpty("approvers", knownGroup)),
                approvals(fields),
                fields.get("rate").map(PolicyReader::rate).orElse(null));
    }

    private static void checkFits(Rule.Effect then, Fields fields) {
        if (then != Rule.Effect.DENY) {
            // A rule that gives access says to whom and where: a forgotten line must not open everything to everyone.
            fields.require("groups");
            fields.require("targets");
        }
        if (then == Rule.Effect.APPROVE) {
            fields.require("approvers");
        }
        List<String> unfit = switch (then) {
            case ALLOW -> List.of("approvers", "approvals");
            case APPROVE -> List.of("ports");
            case DENY -> List.of("approvers", "approvals", "ports", "rate");
        };
        unfit.forEach(key -> fields.get(key)
                .ifPresent(value -> value.complain("'" + key + "' has no meaning with 'then: " + then + "'.")));
    }

    private static int approvals(Fields fields) {
        return fields.optional("approvals", Value.between(1, MOST_APPROVALS)).orElse(1);
    }

    private static Rule.Rate rate(Value value) {
        Fields fields = value.fields("commands", "per");
        return new Rule.Rate(
                fields.required("commands", Value.between(1, 100_000)).orElse(1),
                fields.required("per", Durations::parse).orElse(Duration.ZERO));
    }

    private String login(String text) {
        if (fleet == null
                || fleet.targets().values().stream()
                        .anyMatch(target -> target.logins().contains(text))) {
            return Value.name(text);
        }
        return Value.oneOf(
                        "login",
                        fleet.targets().values().stream()
                                .flatMap(target -> target.logins().stream())
                                .collect(Collectors.toSet()))
                .apply(text);
    }

    private String action(String text) {
        return fleet == null
                ? Value.name(text)
                : Value.oneOf(
                                "action",
                                Stream.concat(
                                                Rule.KINDS.stream(),
                                                fleet.actions().stream().map(Action::name))
                                        .toList())
                        .apply(text);
    }

    private static String email(String text) {
        if (!text.matches("[^@\\s]+@[^@\\s]+")) {
            throw new Refusal(Code.USAGE, Visible.quoted(text) + " is not an e-mail address.", "");
        }
        return text.toLowerCase(Locale.ROOT);
    }
}
