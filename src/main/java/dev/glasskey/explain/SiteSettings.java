package dev.glasskey.explain;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.policy.Entitlements;
import dev.glasskey.site.Accounts;
import dev.glasskey.site.Connectors;
import dev.glasskey.site.Endpoint;
import dev.glasskey.site.Group;
import dev.glasskey.site.PanicRoom;
import dev.glasskey.site.Person;
import dev.glasskey.site.Policy;
import dev.glasskey.site.Safeguards;
import dev.glasskey.site.Site;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Sha256;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;

/** What a site gives besides ways to targets, as names with values, so that two sites can be compared. */
final class SiteSettings {
    private static final String YES = "yes";

    private SiteSettings() {}

    static Map<String, String> of(String name, Site site) {
        var facts = new HashMap<String, String>();
        Optional.ofNullable(site.panicRoom().responders().get(name))
                .ifPresent(responder -> responder
                        .keys()
                        .forEach(key -> facts.put("breakglass with the key " + key.fingerprint(), YES)));
        Policy policy = site.policy();
        Person person = policy.people().get(name);
        if (person == null) {
            return facts;
        }
        person.keys().forEach(key -> facts.put("the key " + key.fingerprint(), YES));
        Optional.ofNullable(person.email()).ifPresent(email -> facts.put("an e-mail address", email));
        person.groups().forEach(group -> facts.put("the standing group " + group, YES));
        policy.authorities().values().stream()
                .filter(authority -> authority.speaksFor(person))
                .forEach(authority -> facts.put(
                        "certificates from " + authority.name(), authority.key().fingerprint()));
        Set<String> obtainable = Entitlements.obtainable(person, policy).keySet();
        BiConsumer<String, Set<String>> ifIn = (what, groups) -> {
            if (!Collections.disjoint(groups, person.groups())) {
                facts.put(what, YES);
            } else if (!Collections.disjoint(groups, obtainable)) {
                facts.put(
                        what,
                        "through "
                                + either(groups.stream()
                                        .filter(obtainable::contains)
                                        .toList()));
            }
        };
        policy.roles().forEach((role, groups) -> ifIn.accept("the role " + role, groups));
        policy.groups().values().forEach(group -> ifIn.accept("a vote on " + group.name(), group.approvers()));
        obtainable.forEach(group -> facts.put(
                "the group " + group,
                Optional.ofNullable(policy.groups().get(group))
                        .map(SiteSettings::terms)
                        .orElse("while on call")));
        return facts;
    }

    /** What bears on everyone who has a way to it. */
    static Map<String, String> of(Site site) {
        var facts = new HashMap<String, String>();
        site.panicRoom().rooms().forEach((name, room) -> facts.put("the panic room " + name, either(room.networks())));
        site.apps().forEach((name, app) -> {
            facts.put(
                    "the app " + name,
                    (app.isTcp() ? "" : app.host() + " to ") + app.upstream().addresses() + ", class " + app.className()
                            + ", labels " + new TreeMap<>(app.labels()));
            app.open().forEach(path -> facts.put("the public path " + path + " of " + name, YES));
        });
        site.fleet().proxy().gateways().forEach(gateway -> facts.put("the gateway " + gateway.name(), YES));
        site.policy()
                .inventory()
                .byCertificate()
                .forEach((fingerprint, machine) -> facts.put(
                        "the device " + machine.name() + " (" + fingerprint.substring(0, 16) + ")",
                        machine.owner() + "'s, of the tier " + machine.tier()));
        site.fleet()
                .actions()
                .forEach(action -> facts.put("the action " + action.name(), action.form() + ", " + action.power()));
        PanicRoom panicRoom = site.panicRoom();
        panicRoom.balancers().forEach(network -> facts.put("the balancer " + network, YES));
        facts.put("the longest breakglass", Durations.format(panicRoom.max()));
        Optional.ofNullable(panicRoom.soloAfter())
                .ifPresent(wait -> facts.put("breakglass with no peer", "after " + Durations.format(wait)));
        site.policy()
                .risk()
                .cells()
                .forEach((sensitivity, row) -> row.forEach((power, needs) -> {
                    if (!needs.equals(Safeguards.NONE)) {
                        facts.put(
                                "what " + power + " access to " + sensitivity + " targets needs",
                                String.join(", ", Safeguards.NONE.lacking(needs)));
                    }
                }));
        Optional.ofNullable(site.fleet().console().provider())
                .ifPresent(provider -> facts.put(
                        "sign-in", provider.issuer() + ", with the groups " + new TreeMap<>(provider.groups())));
        Connectors connectors = site.policy().connectors();
        connectors
                .onCall()
                .forEach((group, rota) -> facts.put(
                        "the calendar of " + group,
                        (rota.feed() == null ? rota.file() : where(rota.feed())) + ", margin "
                                + Durations.format(rota.margin()) + ", by " + either(rota.match()) + ", aliases "
                                + new TreeMap<>(rota.aliases())));
        connectors
                .trackers()
                .forEach((name, tracker) -> facts.put(
                        "the tracker " + name,
                        where(tracker.endpoint()) + " for " + tracker.scope() + ", " + accounts(tracker.accounts())
                                + (tracker.reporterCounts() ? ", reporters count" : "")
                                + (tracker.flagWhenAway() ? ", not needed while away" : "")));
        connectors.directories().forEach((name, directory) -> {
            facts.put("the directory " + name, where(directory.endpoint()) + ", " + accounts(directory.accounts()));
            directory
                    .groups()
                    .forEach((group, remote) ->
                            facts.put("what " + group + " is in " + name, String.join(" and ", remote)));
        });
        site.fleet()
                .targets()
                .forEach((name, target) -> facts.put(
                        "the target " + name,
                        target.host() + ":" + target.port() + " with the key "
                                + target.hostKey().fingerprint().substring(7, 19) + ", logins " + target.logins()
                                + ", class " + target.className() + ", labels " + new TreeMap<>(target.labels())));
        return facts;
    }

    /** The URL may be a secret. */
    private static String where(Endpoint endpoint) {
        return "the URL with the digest "
                + Sha256.of(endpoint.url().getBytes(UTF_8)).substring(0, 8);
    }

    private static String accounts(Accounts accounts) {
        return "accounts " + Objects.requireNonNullElse(accounts.template(), "listed") + " "
                + new TreeMap<>(accounts.named());
    }

    private static String terms(Group group) {
        return "on request for up to " + Durations.format(group.max())
                + (group.approvals() == 0
                        ? ", with no approval"
                        : ", approved by " + group.approvals() + " of " + either(group.approvers()))
                + (group.tracker() == null ? "" : ", with a ticket in " + group.tracker())
                + (group.secondDevice() ? ", with a second device" : "")
                + (group.panicRoomOnly() ? ", in a panic room" : "");
    }

    private static String either(Collection<?> all) {
        return all.stream().map(String::valueOf).sorted().collect(Collectors.joining(" or "));
    }
}
