package dev.glasskey.promise;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What ordinary use has used up, or the site has set for it, does not stand in the way of breakglass. */
class EmergencyPathIT {
    private static final Rig rig = new Rig();

    @BeforeAll
    static void start() {
        rig.write(
                "site/bastion/tight.yaml",
                "approval: {timeout: 1m, input: 1B, upload: 1B}\ntargets:\n"
                        + rig.sshd.entry("gated-1") + rig.sshd.entry("rated-1")
                        + rig.sshd.entry("closed-1").replace("[" + Rig.LOGIN + "]", "[no-such-account]"));
        rig.write("site/policy/tight.yaml", """
                rules:
                  - {name: gated, groups: [sre], targets: [gated-1], then: approve, approvers: [dev]}
                  - {name: rated, groups: [sre], targets: [rated-1], then: allow, rate: {commands: 1, per: 1h}}
                  - {name: closed, groups: [sre], targets: [closed-1], then: allow}
                """);
        rig.standby();
    }

    @AfterAll
    static void stop() {
        rig.close();
    }

    @Test
    void underAnApproveRule_aResponderOrItsOwnApproverSuffices_andOnlyAResponderDenies() {
        User alice = rig.user("u0").inRoom();
        alice.breakGlass();
        assertThat(rig.approved(alice, "gated-1", "echo responder | cat")).isEqualTo("responder\n");
        Call call = alice.ssh("gated-1", "echo developer | cat");
        rig.user("dave").verb("deny " + call.waitsFor(1)).refused("not_a_responder");
        rig.user("dave").approve(call.waitsFor(1));
        assertThat(call.ok()).isEqualTo("developer\n");
    }

    @Test
    void pastARate_aCommandGoesOnInBreakglass() {
        User alice = rig.user("u1").inRoom();
        alice.ssh("rated-1", "true").ok();
        alice.ssh("rated-1", "true").refused("too_many");
        String id = alice.breakGlass().get("id").asText();
        rig.approved(alice, "rated-1", "echo again");
        assertThat(rig.event("command.started", "breakglass", id).get("command").asText())
                .isEqualTo("echo again");
    }

    @Test
    void withEveryRequestAndThreadTaken_theGlassBreaksAndACommandRuns() {
        User away = rig.user("u2").multiplexed();
        List<Call> calls = new ArrayList<>();
        IntStream.range(0, 20).forEach(n -> calls.add(away.ssh("gated-1", "true")));
        calls.forEach(call -> call.waitsFor(1));
        IntStream.range(0, 44).forEach(n -> calls.add(away.terminal("gated-1").shows("(approve)$")));
        away.verb("grants").refused("too_many");
        rig.user("u2").breakGlass();
        assertThat(rig.approved(rig.user("u2").inRoom(), "vault-1", "echo through"))
                .isEqualTo("through\n");
        calls.forEach(call -> call.process.destroy());
    }

    @Test
    void lowLimitsOfApproval_andASpoolThatCannotBeWritten_doNotApply() throws IOException {
        DurableFiles.deleteTree(rig.data().resolve("spool"));
        Files.createFile(rig.data().resolve("spool"));
        User alice = rig.user("u3").inRoom();
        alice.breakGlass();
        Call piped = alice.start("vault-1", "cat")
                .type("more than a byte")
                .endInput()
                .shows("Waiting up to 10m");
        rig.peer().approve(piped.waitsFor(1));
        assertThat(piped.ok()).isEqualTo("more than a byte");
        Path copy = rig.fresh();
        Call upload = alice.sftp("vault-1", "put " + rig.write("fix.conf", "x".repeat(100_000)) + " " + copy);
        rig.peer().approve(upload.waitsFor(1));
        upload.ok();
        assertThat(copy).hasSize(100_000);
    }

    @Test
    void refusedLogin_isHeldBack_soThatNoSshdLocksTheBastionOut() {
        List<String> answers = IntStream.range(0, 4)
                .mapToObj(n -> rig.user("carol").ssh("closed-1", "true").refused("target_refused"))
                .toList();
        assertThat(answers.get(3)).contains("not tried again");
        rig.user("carol").ssh("open-1", "true").ok();
    }

    @Test
    void commandOfManyOptions_isAnswered() {
        rig.user("carol")
                .ssh("gated-1", "scp" + " -v".repeat(2500) + " -t /tmp")
                .refused("not_supported");
    }

    @Test
    void waitingForAPeer_isNotIdleness_andBreakglassIsNeverIdle() {
        try (var own = new Rig()) {
            own.write("site/bastion/idle.yaml", "sessions: {idle: 2s}");
            own.standby();
            own.user("u0").breakGlass();
            Call emergency = own.user("u0").inRoom().terminal("vault-1").shows("(breakglass)$");
            Call waiting = own.user("u1").ssh("core-1", "echo patient | cat");
            waiting.waitsFor(1);
            own.user("u1").lasting("open-1").refused("idle");
            own.peer().approve(waiting.waitsFor(1));
            assertThat(waiting.ok()).isEqualTo("patient\n");
            emergency.type("exit\r").ok();
        }
    }

    @Test
    void attributesSetOnAHandle_goToThePathThatThePeerSaw() throws IOException {
        Path shown = rig.write("shown.log", "first");
        Path moved = rig.fresh();
        User alice = rig.user("carol");
        Call call = rig.start(List.of("/usr/bin/python3", "-c", """
            import paramiko, os, sys
            client = paramiko.SSHClient()
            client.set_missing_host_key_policy(paramiko.AutoAddPolicy())
            client.connect("127.0.0.1", %d, "gated-1", pkey=paramiko.Ed25519Key(filename="%s"), allow_agent=False, look_for_keys=False)
            file = client.open_sftp().open("%s")
            os.rename("%<s", "%s")
            open("%3$s", "w").close()
            file.chmod(0o707)
            """.formatted(rig.port, alice.key(), shown, moved)));
        for (String operation : List.of("download", "setstat")) {
            Call.eventually(() -> assertThat(rig.user("dave").ask("pending").findValuesAsText("operation"))
                    .contains(operation));
            rig.user("dave")
                    .ask("pending")
                    .valueStream()
                    .filter(card -> card.path("operation").asText().equals(operation))
                    .forEach(card -> rig.user("dave").approve(card.get("id").asText()));
        }
        call.ok();
        assertThat(Files.getPosixFilePermissions(shown)).contains(PosixFilePermission.OTHERS_EXECUTE);
        assertThat(Files.getPosixFilePermissions(moved)).doesNotContain(PosixFilePermission.OTHERS_EXECUTE);
    }

    @Test
    void floodOfRefusals_isCountedAndNotJournaled() {
        User dave = rig.user("dave").multiplexed();
        IntStream.range(0, 130).forEach(n -> dave.ssh("vault-" + n, "true").refused("no_access"));
        assertThat(rig.events("access.refused", "person", "dave")).hasSizeBetween(60, 129);
    }
}
