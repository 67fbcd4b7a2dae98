package dev.glasskey.promise;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Sshd;
import dev.glasskey.rig.User;
import dev.glasskey.site.SshKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;

/** Promise 6: doubt denies, but breakglass goes on without a journal. */
class DoubtDeniesIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();

    @Test
    void noRule_noLogin_noTarget_noKey() {
        assertThat(alice.ssh("db-1", "true").refused("no_access"))
                .contains("request self-serve --for 1h --reason TEXT");
        alice.ssh("nobody@open-1", "true").refused("no_access");
        assertThat(alice.ssh("opne-1", "true").refused("not_found")).contains("Did you mean 'open-1'?");
        assertThat(rig.user("dave").ssh("vault1", "true").refused("no_access")).doesNotContain("vault-1");
        assertThat(rig.user("stranger").ssh("open-1", "true").status()).isEqualTo(255);
        assertThat(rig.events("access.refused", "person", alice.name())).hasSize(3);
        Call.eventually(() -> assertThat(rig.events("login.refused").toString())
                .contains(SshKey.of(rig.box.key("stranger").getPublic()).fingerprint()));
    }

    @Test
    void offeringSomeonesPublicKey_doesNotBorrowTheirName() throws IOException {
        Path borrowed = Files.setPosixFilePermissions(
                rig.write("borrowed.pub", rig.box.publicKey(alice.name())),
                PosixFilePermissions.fromString("rw-------"));
        assertThat(rig.user("dave")
                        .with("-i", borrowed.toString())
                        .ask("whoami")
                        .get("name")
                        .asText())
                .isEqualTo("dave");
    }

    @Test
    void targetWithAnotherHostKey_isRefused_withBothFingerprintsAndTheCure() {
        rig.push(
                "bastion/reinstalled.yaml",
                "targets:\n"
                        + rig.sshd
                                .entry("open-new")
                                .replace(rig.box.publicKey("target"), rig.box.publicKey("old-host")));
        Path mark = rig.fresh();
        assertThat(alice.ssh("open-new", "touch " + mark).refused("host_key_changed"))
                .contains(
                        SshKey.of(rig.box.key("target").getPublic()).fingerprint(),
                        SshKey.of(rig.box.key("old-host").getPublic()).fingerprint(),
                        "glasskey enroll");
        assertThat(mark).doesNotExist();
    }

    @Test
    void targetThatIsDownOrDoesNotTrustUs_saysWhy() {
        var distrustful = new Sshd(rig, "distrustful", rig.box.publicKey("another-ca"), false);
        rig.push(
                "bastion/broken.yaml",
                "targets:\n" + distrustful.entry("open-distrust")
                        + rig.sshd.entry("open-down").replace("port: " + rig.sshd.port, "port: " + Rig.freePort()));
        assertThat(alice.ssh("open-distrust", "true").refused("target_refused")).contains("TrustedUserCAKeys");
        assertThat(alice.ssh("open-down", "true").refused("target_unreachable")).contains("Connection refused");
    }

    @Test
    void brokenEdit_leavesTheLastGoodVersionInForce_acrossARestart() {
        try (Rig own = new Rig().standby()) {
            own.push("policy/rules.yaml", "rules: [ {{{");
            own.push("panic-room-config/room.yaml", "rooms: {all: {networks: [0.0.0.0/0]}}");
            assertThat(own.node().err()).contains("policy/rules.yaml:1: Not valid YAML", "covers every address");
            own.stop();
            User user = own.standby().user("u0");
            user.ssh("open-1", "true").ok();
            user.verb("breakglass --reason 'from a desk'").refused("not_in_room");
            user.breakGlass();
            assertThat(user.verb("whoami").ok()).contains("policy/ has errors", "panic-room-config/ has errors");
        }
    }

    @Test
    void unwritableJournal_stopsOrdinaryAccess_whileBreakglassGoesOn() {
        try (Rig own = new Rig().standby()) {
            User user = own.user("u0");
            Call live = user.lasting("open-1");
            // The node's stderr is a file too, so the journal is first made longer than that will get.
            user.ssh("open-1", "true " + "x".repeat(60_000)).ok();
            own.run("prlimit", "--pid", own.node().process.pid(), "--fsize=60000:")
                    .ok();

            Path mark = own.fresh();
            user.ssh("open-1", "touch " + mark).refused("journal_unavailable");
            assertThat(mark).doesNotExist();
            live.refused("access_ended");
            user.breakGlass();
            Call urgent = user.inRoom().ssh("open-1", "expr 40 + 2");
            own.peer().approve(urgent.waitsFor(1));
            assertThat(urgent.ok()).isEqualTo("42\n");
            assertThat(own.node().err())
                    .contains("ALERT The journal cannot be written")
                    .containsPattern("not journaled: .*command.started.*expr 40 \\+ 2");

            own.run("prlimit", "--pid", own.node().process.pid(), "--fsize=unlimited:")
                    .ok();
            own.event("journal.resumed", "lost", 0);
            assertThat(own.events("command.started", "command", "expr 40 + 2")).hasSize(1);
            user.ssh("open-1", "true").ok();
            own.stop();
            InProcessCommand.glasskey("verify", "--data", own.data()).ok();
        }
    }

    @Test
    void unwritableRecording_cutsAnOrdinarySessionBeforeUnrecordedOutput_butNotBreakglass() {
        try (Rig own = new Rig().standby()) {
            User user = own.user("u0");
            own.run("prlimit", "--pid", own.node().process.pid(), "--fsize=100000:")
                    .ok();
            Call ordinary = user.ssh("open-1", "head -c 500000 /dev/zero");
            ordinary.refused("recording_unavailable");
            assertThat(ordinary.bytes().length).isLessThan(100_000);

            user.breakGlass();
            Call urgent = user.inRoom().ssh("vault-1", "head -c 500000 /dev/zero");
            own.peer().approve(urgent.waitsFor(1));
            assertThat(urgent.ok()).hasSize(500_000);
            assertThat(own.event("session.ended", "target", "vault-1")
                            .get("recording_has_gaps")
                            .asBoolean())
                    .isTrue();

            own.run("sh", "-c", "mv data/recordings data/aside && touch data/recordings")
                    .ok();
            user.ssh("open-1", "true").refused("recording_unavailable");
            Call ruled = user.inRoom().ssh("open-1", "expr 40 + 2");
            own.peer().approve(ruled.waitsFor(1));
            assertThat(ruled.ok()).isEqualTo("42\n");
        }
    }
}
