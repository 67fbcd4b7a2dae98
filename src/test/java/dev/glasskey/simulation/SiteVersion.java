package dev.glasskey.simulation;

import dev.glasskey.rig.Sites;
import dev.glasskey.site.Network;
import dev.glasskey.site.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The site's files in each of their versions, and beside them what they mean, stated without the evaluator. */
record SiteVersion(People people, Rooms rooms) {
    static final List<String> TARGETS = List.of("open-1", "core-1", "db-1", "vault-1");
    static final Duration BREAKGLASS = Duration.ofHours(1);
    static final Duration SOLO_AFTER = Duration.ofMinutes(5);

    enum People {
        ALL,
        WITHOUT_CAROL,
        BROKEN
    }

    enum Rooms {
        USUAL,
        MOVED,
        WITHOUT_ERIN
    }

    static SiteVersion inForce(Site site) {
        Set<String> people = site.policy().people().keySet();
        return new SiteVersion(
                people.isEmpty() ? People.BROKEN : people.contains("carol") ? People.ALL : People.WITHOUT_CAROL,
                site.panicRoom().roomOf(Network.one("10.0.1.7")).isPresent()
                        ? Rooms.MOVED
                        : site.panicRoom().responders().containsKey("erin") ? Rooms.USUAL : Rooms.WITHOUT_ERIN);
    }

    /** Each push differs from all before it. */
    void write(Path directory, int push) throws IOException {
        write(
                directory.resolve("bastion"),
                """
                approval: {timeout: 1m}
                targets:
                """
                        + TARGETS.stream()
                                .map(name -> "  " + name + ": {host: 192.0.2.1, host_key: <host>, logins: [root]}\n")
                                .collect(Collectors.joining()));
        write(
                directory.resolve("panic-room-config"),
                """
                rooms: {hq: {networks: [%s/32]}}
                breakglass: {max: 1h, solo_after: 5m}
                responders:
                  alice: {keys: [<alice>]}
                  bobby: {keys: [<bob>, <spare>]}
                """.formatted(room()) + (rooms == Rooms.WITHOUT_ERIN ? "" : "  erin: {keys: [<erin>]}\n"));
        write(
                directory.resolve("policy"),
                """
                # push %d
                roles: {admins: [leads]}
                groups: {db-admin: {eligible: [sre], approvers: [sre], max: 1h}}
                rules:
                  - {name: open, groups: [sre], targets: [open-1], then: allow, rate: {commands: 3, per: 1m}}
                  - {name: core, groups: [sre], targets: [core-1], then: approve, approvers: [leads]}
                  - {name: dba, groups: [db-admin], targets: [db-1], then: allow}
                people:
                  alice: {groups: [sre], keys: [<alice>]}
                  bob: {groups: [sre], keys: [<bob>]}
                  dave: {groups: [leads], keys: [<dave>]}
                """.formatted(push)
                        + switch (people) {
                            case ALL -> "  carol: {groups: [sre, leads], keys: [<carol>]}\n";
                            case WITHOUT_CAROL -> "";
                            case BROKEN -> "  carol: {groups: [\n";
                        });
    }

    private static void write(Path folder, String yaml) throws IOException {
        Files.writeString(Files.createDirectories(folder).resolve("site.yaml"), Sites.withKeys(yaml));
    }

    String room() {
        return rooms == Rooms.MOVED ? "10.0.1.7" : "10.0.0.7";
    }

    boolean isPerson(Actor actor) {
        return switch (actor) {
            case ALICE, BOB, DAVE -> people != People.BROKEN;
            case CAROL -> people == People.ALL;
            case BOBS_SPARE_KEY, ERIN -> false;
        };
    }

    boolean isResponder(Actor actor) {
        return actor == Actor.ERIN ? rooms != Rooms.WITHOUT_ERIN : actor != Actor.CAROL && actor != Actor.DAVE;
    }

    boolean isSre(Actor actor) {
        return isPerson(actor) && actor != Actor.DAVE;
    }

    boolean isLead(Actor actor) {
        return isPerson(actor) && (actor == Actor.CAROL || actor == Actor.DAVE);
    }

    boolean mayLock(Actor actor) {
        return isLead(actor) || isResponder(actor);
    }
}
