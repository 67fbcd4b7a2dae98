package dev.glasskey.promise;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.EchoServer;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** Promise 1: access ends, and takes what is live with it. */
class AccessEndsIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();

    @Test
    void revocation_endsShellsCommandsTunnelsAndTransfers() throws IOException {
        String grant = alice.grant("10m");
        var echo = new EchoServer(rig.tunnelPort);
        try (echo) {
            Call shell = alice.terminal("db-1").type("echo $((6*7))\n").shows("42");
            Call command = alice.lasting("db-1");
            Call tunnel = alice.with("-W", "localhost:" + rig.tunnelPort)
                    .start("db-1")
                    .type("ping")
                    .shows("ping");
            Call files =
                    rig.start(alice.line("sftp", "-b", "-", "db-1@127.0.0.1")).type("pwd\n");
            rig.event("session.started", "grant", grant);
            Call.eventually(() ->
                    assertThat(rig.events("session.started", "grant", grant)).hasSize(4));

            rig.peer().verb("revoke " + grant).ok();

            shell.refused("access_ended");
            command.refused("access_ended");
            tunnel.status();
            files.shows("[access_ended]");
        }
        alice.ssh("db-1", "true").refused("no_access");
        Call.eventually(() -> assertThat(rig.events("session.ended", "grant", grant))
                .hasSize(4)
                .allMatch(ended -> ended.get("code").asText().equals("access_ended")));
    }

    @Test
    void expiry_warnsAndThenEndsTheSession_andIsJournaled() {
        String grant = alice.grant("4s");
        assertThat(alice.lasting("db-1").refused("access_ended")).containsSubsequence("ends in", "has ended");
        alice.ssh("db-1", "true").refused("no_access");
        assertThat(rig.event("grant.expired", "request", grant).get("group").asText())
                .isEqualTo("db-admin");
    }

    @Test
    void secondGrant_keepsTheSessionPastTheFirstOnesEnd() {
        String first = alice.grant("10m");
        Call live = alice.lasting("db-1");
        String second = alice.grant("10m");
        alice.verb("revoke " + first).ok();
        alice.ssh("db-1", "true").ok();
        live.type("still here\n").shows("still here");
        alice.verb("revoke " + second).ok();
        live.refused("access_ended");
    }

    @Test
    void revocation_endsAnIdleMultiplexedConnection() {
        String grant = alice.grant("10m");
        Path socket = rig.fresh();
        User shared = alice.with("-o", "ControlPath=" + socket);
        Call master = shared.with("-M", "-N").start("db-1");
        Call.eventually(() -> assertThat(socket).exists());
        shared.ssh("db-1", "true").ok();
        alice.verb("revoke " + grant).ok();
        assertThat(master.status()).isEqualTo(255);
    }

    @Test
    void oneGrantsEnd_sparesAMultiplexedSessionThatAnotherRuleStillGives() {
        rig.push(
                "policy/split.yaml",
                "rules: [{name: files, groups: [db-admin], targets: [spare-1], actions: [sftp], then: allow}, {name: runs, groups: [sre], targets: [spare-1], actions: [exec], then: allow}]");
        String grant = alice.grant("10m");
        Path socket = rig.fresh();
        User shared = alice.with("-o", "ControlPath=" + socket);
        Call master = shared.with("-M", "-N").start("spare-1");
        Call.eventually(() -> assertThat(socket).exists());
        shared.with("-s").ssh("spare-1", "sftp").ok();
        Call live = shared.start("spare-1", "echo up; read go; sleep 2; echo survived")
                .shows("up");
        alice.verb("revoke " + grant).ok();
        assertThat(live.type("\n").ok()).endsWith("survived\n");
        rig.push("policy/split.yaml", "");
        master.status();
    }

    @Test
    void cut_stopsTheProgramOnTheTarget() {
        String grant = alice.grant("10m");
        Call live = alice.terminal("db-1", "echo pid=$$.; exec sleep 300").shows(".");
        Call.eventually(() -> assertThat(live.out()).contains("pid="));
        ProcessHandle program = ProcessHandle.of(Long.parseLong(live.out().replaceAll("(?s).*pid=(\\d+).*", "$1")))
                .orElseThrow();
        alice.verb("revoke " + grant).ok();
        Call.eventually(() -> assertThat(program.isAlive()).isFalse());
    }

    @Test
    void cut_doesNotWaitForAClientThatHasStoppedReading() {
        String grant = alice.grant("10m");
        Call flood = alice.start("db-1", "echo up; yes | head -c 300000000").shows("up");
        rig.run("kill", "-STOP", flood.process.pid()).ok();
        alice.verb("revoke " + grant).ok();
        assertThat(rig.event("session.ended", "grant", grant).get("code").asText())
                .isEqualTo("access_ended");
        rig.run("kill", "-CONT", flood.process.pid()).ok();
        assertThat(flood.status()).isNotZero();
    }

    @Test
    void ruleThatNowAsksForAPeer_endsTheFreeShell() {
        String rule = "rules: [{name: spare, groups: [sre], targets: [spare-1], then: %s}]";
        rig.push("policy/spare.yaml", rule.formatted("allow"));
        Call live = alice.lasting("spare-1");
        rig.push("policy/spare.yaml", rule.formatted("approve, approvers: [sre]"));
        assertThat(live.refused("access_ended")).contains("now need a peer's approval");
        rig.push("policy/spare.yaml", "");
    }

    @Test
    void removedKey_endsItsSessionsItsConsoleAndItsTokens() {
        rig.push("policy/leaver.yaml", "people:\n" + rig.person("leaver", "sre"));
        User leaver = rig.user("leaver");
        Call live = leaver.lasting("open-1");
        Call console = leaver.terminal("glasskey").shows("Glasskey approval screen");
        String token = leaver.token();
        rig.rest(token).get("whoami").then().statusCode(200);

        rig.push("policy/leaver.yaml", "");

        live.refused("access_ended");
        console.refused("not_authenticated");
        rig.rest(token).get("whoami").then().statusCode(401);
        assertThat(leaver.ssh("open-1", "true").status()).isEqualTo(255);
    }

    @Test
    void leavingTheEligibleGroup_endsTheGrant() {
        rig.push("policy/mover.yaml", "people:\n" + rig.person("mover", "sre"));
        User mover = rig.user("mover");
        mover.grant("10m");
        Call live = mover.lasting("db-1");
        rig.push("policy/mover.yaml", "people:\n" + rig.person("mover", "dev"));
        live.refused("access_ended");
    }
}
