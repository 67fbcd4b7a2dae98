package dev.glasskey.site;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Things in a valid site that are probably not what its owner wants. */
public final class SiteWarnings {
    private SiteWarnings() {}

    public static List<String> of(Site site) {
        var warnings = new ArrayList<String>();
        if (site.policy().people().isEmpty()
                && site.fleet().targets().isEmpty()
                && site.panicRoom().rooms().isEmpty()) {
            warnings.add(
                    "Nothing was found. A site is the directory that holds policy/, bastion/ and panic-room-config/.");
        }
        if (site.panicRoom().sinks().values().stream()
                .noneMatch(sink -> sink.topics().contains(Topic.BREAKGLASS))) {
            warnings.add("No sink takes breakglass alerts, so only the node's log and the open consoles hear of one.");
        }
        site.policy().people().values().stream()
                .filter(person -> person.keys().isEmpty())
                .forEach(person -> warnings.add("The person '" + person.name() + "' has no key, and cannot log in."));
        if (site.panicRoom().rooms().isEmpty()) {
            warnings.add("There is no panic room, so the glass cannot be broken.");
        }
        if (site.panicRoom().able().size() < 2) {
            warnings.add("Fewer than two responders have a key, so no breakglass command can be approved.");
        }
        List<Rule> rules = site.policy().rules();
        for (int at = 0; at < rules.size(); at++) {
            Rule rule = rules.get(at);
            Supplier<Stream<Target>> targets =
                    () -> site.fleet().targets().values().stream().filter(target -> rule.covers(target.name()));
            if (targets.get().findAny().isEmpty()) {
                warnings.add("The rule '" + rule.name() + "' matches no target.");
            }
            if (!rule.ports().isEmpty()
                    && targets.get().anyMatch(target -> rule.ports().contains(target.port()))) {
                warnings.add("The rule '" + rule.name()
                        + "' opens a tunnel to a target's sshd. What passes through it is not recorded.");
            }
            if (rule.then() != Rule.Effect.ALLOW && !rule.actions().isEmpty()) {
                rules.stream()
                        .skip(at + 1L)
                        .filter(later ->
                                givesMore(later, rule) && targets.get().anyMatch(target -> later.covers(target.name())))
                        .findFirst()
                        .ifPresent(later -> warnings.add("Whoever gets a shell or any command from the rule '"
                                + later.name() + "' can walk around the rule '" + rule.name() + "'."));
            }
        }
        return warnings;
    }

    private static boolean givesMore(Rule later, Rule narrow) {
        return later.then() == Rule.Effect.ALLOW
                && Stream.of(Rule.SHELL, Rule.EXEC)
                        .anyMatch(kind -> later.coversAction(kind) && !narrow.coversAction(kind));
    }
}
