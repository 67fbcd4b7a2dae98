package dev.glasskey.policy;

import static dev.glasskey.rig.Sites.NOON;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import dev.glasskey.site.Network;
import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EvaluatorTest {
    private static final Site SITE =
            Sites.site("""
            people:
              alice: {groups: [sre], keys: [<alice>, <laptop>]}
              dave: {groups: [dev], keys: [<dave>]}
            groups:
              dba: {eligible: [sre, dba], approvers: [sre], max: 2h}
              deep: {eligible: [dba], approvers: [sre], max: 4h}
              ping: {eligible: [dev, pong], approvers: [sre]}
              pong: {eligible: [ping], approvers: [sre]}
            rules:
              - {name: not-postgres, logins: [postgres], then: deny}
              - {name: dba, groups: [dba], targets: ["db-?"], ports: [5432], then: allow}
              - {name: deep, groups: [deep], targets: [vault], then: allow}
              - {name: watched, groups: [sre], targets: [core], actions: [restart], then: approve, approvers: [sre]}
              - {name: core, groups: [sre], targets: [core], then: approve, approvers: [sre]}
            """, """
            targets:
              db-1: &t {host: h, host_key: <host>, logins: [root, postgres]}
              db-10: *t
              core: *t
              vault: *t
            actions: {look: {run: [uptime]}, restart: {run: [reboot]}}
            """, "rooms: {hq: {networks: [192.0.2.0/28]}}\nresponders: {alice: {keys: [<alice>]}}");
    private static final Caller ALICE = Sites.caller("alice");

    private static Grant grant(String person, String group, int fromMinute, int toMinute) {
        return new Grant(
                Id.random(),
                person,
                group,
                NOON.plusSeconds(60L * fromMinute),
                NOON.plusSeconds(60L * toMinute),
                "why",
                List.of("bob"));
    }

    private static Evaluator at(int minute, Grant... grants) {
        return new Evaluator(Sites.snapshot(SITE).withGrants(List.of(grants)), NOON.plusSeconds(60L * minute));
    }

    private static Access shell(String target) {
        return new Access(ALICE, target, "root", Use.SHELL);
    }

    @Test
    void expiry_isDecidedAtUse_toTheInstant() {
        Grant grant = grant("alice", "dba", 0, 60);
        assertThat(new Evaluator(at(0, grant).snapshot(), grant.expires().minusNanos(1))
                        .decide(shell("db-1"))
                        .mode())
                .isEqualTo("allow");
        assertThat(at(60, grant).decide(shell("db-1")).mode()).isEqualTo("deny");
    }

    @Test
    void firstMatchWins_andAPatternMatchesWholeNames() {
        Evaluator evaluator = at(1, grant("alice", "dba", 0, 60));
        assertThat(((Decision.Deny) evaluator.decide(new Access(ALICE, "db-1", "postgres", Use.SHELL))).rule())
                .isEqualTo("not-postgres");
        assertThat(evaluator.decide(shell("db-10")).mode()).isEqualTo("deny");
        assertThat(Stream.of(5432, 22)
                        .map(port -> evaluator
                                .decide(shell("db-1").using(Use.tunnel(port)))
                                .mode()))
                .containsExactly("allow", "deny");
    }

    @Test
    void overlappingGrants_addUp_andNoneOutlastsTheGroupsMaximum() {
        Evaluator evaluator = at(40, grant("alice", "dba", 0, 60), grant("alice", "dba", 30, 600));
        assertThat(evaluator.endOf(shell("db-1"), evaluator.decide(shell("db-1"))))
                .contains(NOON.plus(Duration.ofMinutes(150)));
    }

    @Test
    void grantedMembership_neverMakesItsHolderEligibleForMoreOfTheSame() {
        Standing dave = at(1, grant("dave", "dba", 0, 60)).standing(Sites.caller("dave"));
        assertThat(dave.isEligible(SITE.policy().groups().get("dba"))).isFalse();
        assertThat(dave.groups()).containsExactly("dev");
        assertThat(at(1, grant("dave", "ping", 0, 60))
                        .standing(Sites.caller("dave"))
                        .isEligible(SITE.policy().groups().get("pong")))
                .isFalse();
    }

    @Test
    void grantThatRestsOnAnother_endsWithIt() {
        Evaluator evaluator = at(20, grant("alice", "deep", 10, 200), grant("alice", "dba", 0, 60));
        assertThat(evaluator.endOf(shell("vault"), evaluator.decide(shell("vault"))))
                .contains(NOON.plus(Duration.ofHours(1)));
    }

    @Test
    void action_needsNoPeer_unlessARuleAsksForOneByName() {
        assertThat(Stream.of("uptime", "reboot", "uptime -p")
                        .map(command -> at(0).decide(shell("core").using(Use.command(SITE.fleet(), command)))
                                .mode()))
                .containsExactly("action", "approve", "approve");
    }

    @Test
    void responderRights_comeFromTheRespondersKeys_notFromTheName() {
        assertThat(at(0).standing(new Caller("alice", Sites.key("laptop").fingerprint(), ALICE.address()))
                        .responder())
                .isEmpty();
        assertThat(at(0).standing(new Caller("dave", ALICE.key(), ALICE.address()))
                        .groups())
                .isEmpty();
    }

    @Test
    void ordinarySession_doesNotLiveOnAsBreakglass() {
        var emergency = new Emergency(
                Id.random(), "alice", ALICE.key(), "hq", "why", NOON, NOON.plus(Duration.ofHours(1)), null);
        Snapshot snapshot =
                at(0, grant("alice", "dba", 0, 10)).snapshot().withEmergencies(List.of(emergency), Set.of());
        Access access = shell("db-1").by(Sites.caller("alice", "192.0.2.5"));
        Decision earlier = new Evaluator(snapshot, NOON).decide(access);
        var later = new Evaluator(snapshot, NOON.plus(Duration.ofMinutes(20)));
        assertThat(List.of(earlier, later.decide(access), later.recheck(access, earlier)))
                .map(Decision::mode)
                .containsExactly("allow", "breakglass", "deny");
    }

    @Test
    void breakglass_needsNoPolicy_andEndsOnTime_withNoSweeperToCloseIt() {
        var emergency =
                new Emergency(Id.random(), "alice", ALICE.key(), "hq", "down", NOON, NOON.plusSeconds(600), null);
        Site noPolicy = Sites.site(
                "",
                "targets: {vault: {host: h, host_key: <host>, logins: root}}",
                "rooms: {hq: {networks: [192.0.2.0/28]}}\nresponders: {alice: {keys: [<alice>]}}");
        Snapshot open = Sites.snapshot(noPolicy).withEmergencies(List.of(emergency), Set.of());
        var access = new Access(new Caller("alice", ALICE.key(), Network.one("192.0.2.1")), "vault", "root", Use.SHELL);

        assertThat(new Evaluator(open, NOON.plusSeconds(599)).decide(access)).isInstanceOf(Decision.Breakglass.class);
        assertThat(new Evaluator(open, NOON.plusSeconds(600)).decide(access)).isInstanceOf(Decision.Deny.class);
    }
}
