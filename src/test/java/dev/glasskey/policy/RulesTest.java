package dev.glasskey.policy;

import static dev.glasskey.rig.Sites.NOON;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import dev.glasskey.site.Network;
import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What rules match on, and what a denied caller is told. */
class RulesTest {
    private static final String FLEET = """
            targets:
              web-1: {host: h, host_key: <host>, logins: [app, root], labels: {env: prod, team: shop}}
              web-2: {host: h, host_key: <host>, logins: [app], labels: {env: test}, class: public}
              db-1: {host: h, host_key: <host>, logins: [root], labels: {env: prod}, class: highly sensitive}
            """;
    private static final String PEOPLE = """
            people:
              alice: {email: Alice@Example.ORG, groups: [sre], keys: [<alice>]}
              dave: {groups: [dev], keys: [<dave>]}
            """;

    private static Evaluator evaluator(String policy, Instant now) {
        return new Evaluator(Sites.snapshot(Sites.site(PEOPLE + policy, FLEET, "")), now);
    }

    private static Access shell(String person, String address, String route) {
        return new Access(
                Sites.caller(person, address), route.replaceFirst(".*@", ""), route.replaceFirst("@.*", ""), Use.SHELL);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            people: [alice], targets: "*"                                           | app@web-1 root@web-1 app@web-2 root@db-1
            people: [dave], targets: "*"                                            |
            people: [alice], groups: [dev], targets: "*"                            |
            groups: sre, labels: {env: prod}                                        | app@web-1 root@web-1 root@db-1
            groups: sre, labels: {env: [prod, test], team: shop}, logins: app       | app@web-1
            groups: sre, targets: "*-1", classes: [none, public]                    | app@web-1 root@web-1
            groups: sre, classes: highly-sensitive                                  | root@db-1
            groups: sre, targets: db-1, from: 192.0.2.7                             | root@db-1
            groups: sre, targets: db-1, from: [192.0.2.8/29, "2001:db8::/32"]       |
            groups: sre, targets: db-1, until: 2026-03-01T12:00Z                    |
            groups: sre, targets: db-1, after: 2026-03-01 13:00, zone: Europe/Paris | root@db-1
            groups: sre, targets: "*", when: "target.labels.env == 'test'"          | app@web-2
            groups: sre, targets: "*", when: "login == 'root' && target.class == 'none'" | root@web-1
            groups: sre, targets: db-1, when: "person.email == 'alice@example.org' && 'sre' in person.groups && person.name == 'alice'" | root@db-1
            groups: sre, targets: db-1, when: "now.getHours('Asia/Tokyo') == 21 && source == '192.0.2.7' && use == 'shell' && port == 0 && room == ''" | root@db-1
            groups: sre, targets: db-1, when: "now < timestamp('2026-03-01T11:00:00Z')" |
            """)
    void eachKey_narrowsTheRule(String keys, String open) {
        Evaluator evaluator = evaluator("rules: [{name: r, then: allow, " + keys + "}]", NOON);
        assertThat(Stream.of("app@web-1", "root@web-1", "app@web-2", "root@db-1")
                        .filter(route -> evaluator.decide(shell("alice", "192.0.2.7", route)) instanceof Decision.Allow)
                        .collect(Collectors.joining(" ")))
                .isEqualTo(Objects.requireNonNullElse(open, ""));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Mon-Fri 09:00-17:00 | 2026-03-27T08:00:00Z | 2026-03-27T16:00:00Z
            Mon-Fri 09:00-17:00 | 2026-03-30T07:00:00Z | 2026-03-30T15:00:00Z
            Saturday 22:00-6:00 | 2026-03-28T21:00:00Z | 2026-03-29T04:00:00Z
            fri-mon 00:00-24:00 | 2026-03-26T23:00:00Z | 2026-03-30T22:00:00Z
            """)
    void hours_followTheirZoneAcrossDaylightSaving_andTheirEndIsForeseen(String hours, Instant begins, Instant ends) {
        Snapshot snapshot = evaluator(
                        "rules: [{name: r, groups: sre, targets: db-1, during: '" + hours
                                + "', zone: Europe/Berlin, then: allow}]",
                        NOON)
                .snapshot();
        Access access = shell("alice", "192.0.2.7", "root@db-1");
        assertThat(Stream.of(begins.minusSeconds(1), begins, ends.minusSeconds(1), ends)
                        .map(now -> new Evaluator(snapshot, now).decide(access).mode()))
                .containsExactly("deny", "allow", "allow", "deny");
        var evaluator = new Evaluator(snapshot, begins);
        assertThat(evaluator.endOf(access, evaluator.decide(access))).contains(ends);
    }

    @ParameterizedTest
    @ValueSource(strings = {"allow", "deny"})
    void conditionThatFails_denies_andDoesNotFallThrough(String then) {
        Evaluator evaluator = evaluator("""
                rules:
                  - {name: shaky, groups: sre, targets: "*", when: "target.labels.team == 'other'", then: %s}
                  - {name: wide, groups: [sre, dev], targets: "*", then: allow}
                """.formatted(then), NOON);
        assertThat(((Decision.Deny) evaluator.decide(shell("alice", "192.0.2.7", "root@db-1"))).cause())
                .contains("The condition of the rule shaky failed", "team");
        assertThat(evaluator.decide(shell("alice", "192.0.2.7", "app@web-1")).ruleName())
                .isEqualTo("wide");
        assertThat(evaluator.decide(shell("dave", "192.0.2.7", "root@db-1")).ruleName())
                .isEqualTo("wide");
    }

    @Test
    void denial_saysTheSameOfWhatIsHiddenAndWhatIsNotThere_andNamesTheRequestToTheEligible() {
        Evaluator plain = evaluator("""
                groups: {dba: {eligible: sre, approvers: sre, max: 30m}}
                rules:
                  - {name: secret-name, groups: dev, targets: web-2, then: deny}
                  - {name: dba, groups: dba, targets: [db-1], then: allow}
                """, NOON);
        Lock lock = new Lock(Id.random(), Lock.Subject.TARGET, "db-1", Set.of("db-1"), null, "why", "bob", NOON, null);
        Evaluator locked = new Evaluator(plain.snapshot().withLocks(new Locks(List.of(lock))), NOON);
        BiFunction<Evaluator, Access, String> told =
                (evaluator, access) -> Denials.advised(evaluator, access, (Decision.Deny) evaluator.decide(access))
                        .line()
                        .replace(access.target(), "X");

        assertThat(Stream.of("root@db-1", "root@db-2", "nobody@db-1", "app@web-2")
                        .flatMap(route -> Stream.of(plain, locked)
                                .map(evaluator -> told.apply(evaluator, shell("dave", "192.0.2.7", route)))))
                .containsOnly(
                        "glasskey: [no_access] Access to X is denied. The `targets` verb lists what you can reach.");
        assertThat(told.apply(plain, shell("alice", "192.0.2.7", "root@db-1")))
                .endsWith("request dba --for 30m --reason TEXT");
        assertThat(told.apply(plain, shell("alice", "192.0.2.7", "root@db1"))).endsWith("Did you mean 'db-1'?");
        assertThat(told.apply(locked, shell("alice", "192.0.2.7", "root@db-1"))).contains("[locked]");
    }

    @Test
    void shift_isAMembership_forThoseWhomTheCalendarMayName_andAGroundForRequests() {
        Evaluator evaluator = evaluator("""
                on_call: {primary: {file: rota.ics, eligible: sre}}
                groups: {dba: {eligible: primary, approvals: 0}}
                """, NOON);
        BiFunction<String, String, Grant> hour =
                (person, group) -> new Grant(Id.random(), person, group, NOON, NOON.plusSeconds(3600), "", List.of());
        Snapshot snapshot = evaluator
                .snapshot()
                .withShifts(new Shifts(List.of(hour.apply("alice", "primary"), hour.apply("dave", "primary"))))
                .withGrants(List.of(hour.apply("alice", "dba")));
        assertThat(new Evaluator(snapshot, NOON).standing(Sites.caller("alice")).groups())
                .containsExactly("dba", "primary", "sre");
        assertThat(new Evaluator(snapshot, NOON).standing(Sites.caller("dave")).groups())
                .containsExactly("dev");
        assertThat(new Evaluator(snapshot.withShifts(new Shifts(List.of())), NOON)
                        .standing(Sites.caller("alice"))
                        .groups())
                .containsExactly("sre");
    }

    @Test
    void newGrant_leavesTheRestOfTheSnapshotAsItWas() {
        Grant old = new Grant(Id.random(), "dave", "dba", NOON, NOON.plusSeconds(9), "", List.of());
        Grant added = new Grant(Id.random(), "alice", "dba", NOON, NOON.plusSeconds(9), "", List.of());
        Snapshot before = evaluator("", NOON).snapshot().withGrants(List.of(old));
        Snapshot after = before.withGrant("alice", added.id(), added);
        assertThat(after.book()).isSameAs(before.book());
        assertThat(after.grants().get("dave")).isSameAs(before.grants().get("dave"));
        assertThat(after.grants().get("alice")).containsExactly(added);
        assertThat(after.withGrant("alice", added.id(), null).grants()).isEqualTo(before.grants());
    }

    @Test
    void lockOnAPerson_doesNotSpreadToAResponderWhomThePolicyLaterJoinsToThem() {
        Site site = Sites.site("people: {temp: {keys: [<temp>, <rob>]}}", FLEET, "responders: {rob: {keys: [<rob>]}}");
        var lock = new Lock(
                Id.random(),
                Lock.Subject.PERSON,
                "temp",
                Set.of("temp", Sites.key("temp").fingerprint()),
                "temp",
                "why",
                "adam",
                NOON,
                null);
        var evaluator = new Evaluator(Sites.snapshot(site).withLocks(new Locks(List.of(lock))), NOON);
        assertThat(Stream.of("temp", "rob")
                        .map(key -> Sites.outcome(() -> evaluator.known(
                                new Caller("temp", Sites.key(key).fingerprint(), Network.NOWHERE)))))
                .containsExactly("locked", "ok");
    }
}
