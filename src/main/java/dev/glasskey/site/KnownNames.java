package dev.glasskey.site;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The names that a policy may refer to. Without a fleet, references into it are taken on trust. */
final class KnownNames {
    private final @Nullable Fleet fleet;
    private final Set<String> people;
    private final Inventory inventory;
    private final Set<String> apps = new HashSet<>();
    private final Set<String> resources = new HashSet<>();
    private final Set<String> granted;
    private final Set<String> groups = new HashSet<>();
    private final Set<String> logins = new HashSet<>();
    private final Set<String> actions = new HashSet<>(Rule.KINDS);
    private final Map<String, Set<String>> labels = new HashMap<>();

    KnownNames(
            @Nullable Fleet fleet,
            Map<String, App> ownApps,
            Inventory inventory,
            Set<String> people,
            Set<String> standing,
            Set<String> granted) {
        this.fleet = fleet;
        this.people = people;
        this.inventory = inventory;
        this.granted = granted;
        groups.addAll(standing);
        groups.addAll(granted);
        if (fleet != null) {
            fleet.actions().forEach(action -> actions.add(action.name()));
            apps.addAll(ownApps.keySet());
            apps.addAll(fleet.proxy().apps().keySet());
            for (Resource target : Stream.of(fleet.targets(), fleet.proxy().apps(), ownApps)
                    .<Resource>flatMap(each -> each.values().stream())
                    .toList()) {
                resources.add(target.name());
                logins.addAll(target.logins());
                target.labels()
                        .forEach((label, value) -> labels.computeIfAbsent(label, unused -> new HashSet<>())
                                .add(value));
            }
        }
    }

    String person(String text) {
        return YamlValue.oneOf("person", people).apply(text);
    }

    String group(String text) {
        return YamlValue.oneOf("group", groups).apply(text);
    }

    String grantedGroup(String text) {
        return YamlValue.oneOf("requestable or on-call group", granted).apply(text);
    }

    Glob target(String text) {
        return Glob.target(text, fleet);
    }

    Glob app(String text) {
        return Glob.of(Glob.of(text).isLiteral() ? inFleet("app", apps, text) : text);
    }

    Glob resource(String text) {
        return Glob.of(Glob.of(text).isLiteral() ? inFleet("target", resources, text) : text);
    }

    Circumstances.Tier tier(String text) {
        return new Circumstances.Tier(
                text, inventory.rank(YamlValue.oneOf("tier", inventory.tiers()).apply(text)));
    }

    String login(String text) {
        return inFleet("login", logins, text);
    }

    String action(String text) {
        return inFleet("action", actions, text);
    }

    String label(String text) {
        return inFleet("label", labels.keySet(), text);
    }

    /** A misspelt value in a rule that denies would silently deny nothing. */
    String labelValue(String label, String text) {
        Set<String> values = labels.get(label);
        return values == null
                ? text
                : YamlValue.oneOf("value of the label " + label + ":", values).apply(text);
    }

    private String inFleet(String what, Set<String> valid, String text) {
        return fleet == null
                ? YamlValue.name(text)
                : YamlValue.oneOf(what, valid).apply(text);
    }
}
