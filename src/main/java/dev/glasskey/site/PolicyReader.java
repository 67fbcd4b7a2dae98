package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads {@code policy/}. */
final class PolicyReader {
    private static final List<String> KEYS = Stream.concat(
                    Stream.of(
                            "people",
                            "groups",
                            "global",
                            "rules",
                            "owns",
                            "risk",
                            "roles",
                            "user_cas",
                            "tests",
                            "apps",
                            "tiers",
                            "devices",
                            "inventories"),
                    ConnectorReader.KEYS.stream())
            .toList();

    private final YamlDocuments documents;
    private final @Nullable Fleet fleet;
    private final FileOwnership ownership;
    private final SshKeyReader ring;
    private final Map<String, Person.Origin> origins = new HashMap<>();
    private final Function<Map<String, Person>, Inventory> inventory;
    private final Map<String, App> apps;

    /** Without a fleet, references to targets, labels, logins and actions are not checked. */
    PolicyReader(Folder folder, @Nullable Fleet fleet, List<Problem> problems) {
        this.documents = new YamlDocuments(folder, problems, KEYS.toArray(String[]::new));
        this.fleet = fleet;
        this.apps = AppReader.read(
                documents,
                fleet == null
                        ? List.of()
                        : Stream.<Resource>concat(
                                        fleet.targets().values().stream(), fleet.proxy().apps().values().stream())
                                .toList());
        this.inventory = people -> new InventoryReader(folder, people, problems).read(documents);
        this.ownership = new FileOwnership(documents, KEYS);
        this.ring = new SshKeyReader(folder, problems);
    }

    Policy read() {
        Map<String, Person> people = people();
        Set<String> standing = people.values().stream()
                .flatMap(person -> person.groups().stream())
                .collect(Collectors.toSet());
        List<YamlValue.Entry> requestable = documents.named("groups");
        Set<String> granted = new HashSet<>();
        for (YamlValue.Entry entry : requestable) {
            ownership.gives(entry.name(), entry.key());
            granted.add(entry.name());
        }
        for (YamlValue.Entry entry : documents.named("on_call")) {
            ownership.gives(entry.name(), entry.key());
            if (!granted.add(entry.name())) {
                entry.key()
                        .complain("'" + entry.name()
                                + "' is also under groups. A group is either requested or follows a calendar.");
            }
        }
        ownership.checkGroups();

        Inventory machines = inventory.apply(people);
        var known = new KnownNames(fleet, apps, machines, people.keySet(), standing, granted);
        ownership.checkNames(known);
        Connectors connectors = ConnectorReader.read(documents, known::group, known::person);
        var groups = new TreeMap<String, Group>();
        requestable.forEach(entry -> groups.put(entry.name(), group(entry, known, connectors)));
        checkPushed(connectors, groups, granted);
        var reader = new RuleReader(known, ownership);
        List<Rule> rules = Stream.concat(documents.items("global").stream(), documents.items("rules").stream())
                .map(reader::read)
                .toList();
        return new Policy(
                people,
                ring.index(people),
                standing,
                Site.frozen(groups),
                rules,
                RiskMatrix.read(documents),
                roles(known),
                authorities(known),
                connectors,
                documents.items("tests").stream()
                        .map(test -> Expectation.read(test, known, ownership, reader.names()))
                        .toList(),
                apps,
                machines,
                origins);
    }

    private Map<String, Person> people() {
        var people = new TreeMap<String, Person>();
        var emails = new HashMap<String, String>();
        for (YamlValue.Entry entry : documents.named("people")) {
            YamlMapping fields = entry.value().fields("email", "groups", "keys", "authorized_keys");
            var person = new Person(
                    entry.name(),
                    fields.optional("email", text -> email(text, entry.name(), emails))
                            .orElse(null),
                    Set.copyOf(fields.list("groups", YamlValue::name)),
                    ring.read(entry.name(), fields));
            people.put(person.name(), person);
            origins.put(
                    person.name(),
                    new Person.Origin(
                            entry.key().place(), !ownership.of(entry.key()).isEmpty()));
            person.groups().forEach(group -> ownership.gives(group, entry.key()));
        }
        return Site.frozen(people);
    }

    private static Group group(YamlValue.Entry entry, KnownNames known, Connectors connectors) {
        YamlMapping fields = entry.value()
                .fields(
                        "eligible",
                        "approvers",
                        "approvals",
                        "max",
                        "lapse",
                        "ahead",
                        "panic_room_only",
                        "ticket",
                        "second_device");
        int approvals = fields.optional("approvals", YamlValue.between(0, Group.MOST_APPROVALS))
                .orElse(1);
        if (approvals > 0) {
            fields.require("approvers");
        }
        return new Group(
                entry.name(),
                Set.copyOf(fields.requiredList("eligible", known::group)),
                Set.copyOf(fields.nonEmpty("approvers", known::group)),
                approvals,
                fields.optional("max", Durations::parse).orElse(Duration.ofHours(1)),
                fields.optional("lapse", Durations::parse).orElse(Duration.ofHours(1)),
                fields.optional("ahead", Durations::parse).orElse(Duration.ofDays(7)),
                fields.flag("panic_room_only"),
                fields.optional(
                                "ticket",
                                YamlValue.oneOf("tracker", connectors.trackers().keySet()))
                        .orElse(null),
                fields.flag("second_device"));
    }

    private void checkPushed(Connectors connectors, Map<String, Group> groups, Set<String> granted) {
        for (YamlValue.Entry entry : documents.named("directories")) {
            Directory directory = connectors.directories().get(entry.name());
            for (String name :
                    directory == null ? Set.<String>of() : directory.groups().keySet()) {
                Group group = groups.get(name);
                if (!granted.contains(name)) {
                    entry.key()
                            .complain("'" + name
                                    + "' is a standing group. Only grants and shifts are pushed to a directory.");
                } else if (group != null && group.panicRoomOnly()) {
                    entry.key()
                            .complain(
                                    "'" + name + "' counts only in a panic room, which a directory could not hold to.");
                }
            }
        }
    }

    private Map<Role, Set<String>> roles(KnownNames known) {
        var roles = new EnumMap<Role, Set<String>>(Role.class);
        for (YamlValue.Entry entry : documents.named("roles")) {
            entry.key()
                    .as(YamlValue.oneOf("role", List.of("auditors", "admins")))
                    .ifPresent(name -> roles.put(
                            name.equals("admins") ? Role.ADMIN : Role.AUDITOR,
                            entry.value().items().stream()
                                    .flatMap(item -> item.as(known::group).stream())
                                    .collect(Collectors.toUnmodifiableSet())));
        }
        return roles;
    }

    private Map<String, UserAuthority> authorities(KnownNames known) {
        var byKey = new HashMap<String, UserAuthority>();
        for (YamlValue.Entry entry : documents.named("user_cas")) {
            YamlMapping fields = entry.value().fields("key", "groups");
            Set<String> groups = Set.copyOf(fields.nonEmpty("groups", known::group));
            fields.required("key", line -> ring.unowned(SshKey.parse(line))).ifPresent(key -> {
                if (byKey.put(key.fingerprint(), new UserAuthority(entry.name(), key, groups)) != null) {
                    entry.key().complain("Another entry of user_cas has the same key.");
                }
            });
        }
        return Map.copyOf(byKey);
    }

    /** Calendars, trackers and sign-in know people by their address, so it must name one. */
    private static String email(String text, String person, Map<String, String> owners) {
        if (!text.matches("[^@\\s]+@[^@\\s]+")) {
            throw new Refusal(Code.USAGE, Visible.quoted(text) + " is not an e-mail address.", "");
        }
        String email = text.toLowerCase(Locale.ROOT);
        String first = owners.putIfAbsent(email, person);
        if (first != null) {
            throw new Refusal(Code.USAGE, "'" + first + "' already has the address " + Visible.quoted(email) + ".", "");
        }
        return email;
    }
}
