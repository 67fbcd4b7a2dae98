package dev.glasskey.policy;

import dev.glasskey.site.Role;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import dev.glasskey.site.Target;
import dev.glasskey.site.Topic;
import dev.glasskey.text.Visible;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Things in a valid site that are probably not what its owner wants. */
public final class SiteWarnings {
    private SiteWarnings() {}

    public static List<String> of(Site site) {
        var warnings = new ArrayList<String>();
        if (site.isEmpty()) {
            warnings.add(
                    "Nothing was found. A site is the directory that holds policy/, bastion/ and panic-room-config/.");
        }
        if (site.panicRoom().sinks().values().stream()
                .noneMatch(sink -> sink.topics().contains(Topic.BREAKGLASS))) {
            warnings.add(
                    "No sink takes breakglass alerts, so only the node's log and the open approval screens hear of one.");
        }
        site.policy().people().values().stream()
                .filter(person -> person.keys().isEmpty()
                        && site.policy().authorities().values().stream()
                                .noneMatch(authority -> authority.speaksFor(person)))
                .forEach(person -> warnings.add("The person '" + person.name() + "' has no key, and cannot log in."));
        if (site.panicRoom().rooms().isEmpty()) {
            warnings.add("There is no panic room, so the glass cannot be broken.");
        }
        if (site.panicRoom().able().size() < 2) {
            warnings.add("Fewer than two responders have a key, so no breakglass command can be approved.");
        }
        if (site.policy().roles().getOrDefault(Role.AUDITOR, Set.of()).isEmpty()) {
            warnings.add("No group is named under roles as auditors, so no one can look up a denial's token.");
        }
        site.policy().inventory().byCertificate().values().stream()
                .filter(machine -> !site.policy().people().containsKey(machine.owner()))
                .map(machine -> "The device " + Visible.quoted(machine.name()) + " gives no trust: its owner "
                        + Visible.quoted(machine.owner()) + " is no person of the site.")
                .sorted()
                .forEach(warnings::add);
        Needs.missingFiles(site).forEach(warnings::add);
        var book = new Rulebook(site);
        var shadows = new ShadowedRules(book);
        for (Rule rule : site.policy().rules()) {
            Stream.concat(about(rule, book), shadows.over(rule).stream())
                    .forEach(warning ->
                            warnings.add(rule.place().problem(warning).toString()));
        }
        return warnings;
    }

    private static Stream<String> about(Rule rule, Rulebook book) {
        var warnings = new ArrayList<String>();
        RuleIndex index = book.index();
        if (index.targetsOf(rule).findAny().isEmpty()) {
            warnings.add("The rule '" + rule.name() + "' matches no target or app.");
        }
        if (!rule.ports().isEmpty()
                && index.targetsOf(rule)
                        .anyMatch(each ->
                                each instanceof Target target && rule.ports().contains(target.port()))) {
            warnings.add("The rule '" + rule.name()
                    + "' opens a tunnel to a target's sshd. What passes through it is not recorded.");
        }
        if (rule.then() != Rule.Effect.ALLOW && !rule.actions().isEmpty()) {
            index.targetsOf(rule)
                    .flatMap(target -> index.covering(target).stream()
                            .dropWhile(other -> !other.name().equals(rule.name())))
                    .filter(later -> givesMore(later, rule))
                    .findFirst()
                    .ifPresent(later -> warnings.add("Whoever gets a shell or any command from the rule '"
                            + later.name() + "' can walk around the rule '" + rule.name() + "'."));
        }
        return warnings.stream();
    }

    private static boolean givesMore(Rule later, Rule narrow) {
        return later.then() == Rule.Effect.ALLOW
                && Stream.of(Rule.SHELL, Rule.EXEC)
                        .anyMatch(kind -> later.coversAction(kind) && !narrow.coversAction(kind));
    }
}
