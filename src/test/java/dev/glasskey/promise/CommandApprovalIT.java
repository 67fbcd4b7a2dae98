package dev.glasskey.promise;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Tmux;
import dev.glasskey.rig.User;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 4: what ran is what a peer approved, byte for byte, once. */
class CommandApprovalIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();
    private final User peer = rig.peer();
    private final Path mark = rig.fresh();

    @Test
    void targetsShell_isGivenTheVeryBytesThatWereApproved() {
        String command = " cat /proc/$$/cmdline;\t: 'é  😀' \"$HOME\" \\\n ";

        assertThat(rig.approved(alice, "core-1", command)).endsWith("\0-c\0" + command + "\0");
    }

    @Test
    void runsOnce_onlyAfterAPeerApproves_withItsOwnExitStatus() {
        String command = "echo 'a  b' é >> " + mark + "; exit 7";
        Call call = alice.ssh("core-1", command);
        String id = call.waitsFor(1);
        JsonNode card = peer.card(id);
        assertThat(List.of("kind", "requester", "target", "login", "command"))
                .map(field -> card.get(field).asText())
                .containsExactly("command", alice.name(), "core-1", Rig.LOGIN, command);
        alice.verb("approve " + id).refused("own_request");
        rig.user("dave").verb("approve " + id).refused("not_an_approver");
        assertThat(mark).doesNotExist();

        peer.approve(id);

        assertThat(call.status()).isEqualTo(7);
        rig.user("other").verb("approve " + id).refused("already_ended");
        assertThat(mark).usingCharset(UTF_8).hasContent("a  b é\n");
        JsonNode started = rig.event("command.started", "request", id);
        assertThat(started.get("command").asText()).isEqualTo(command);
        assertThat(started.get("approvers").get(0).asText()).isEqualTo("peer");
    }

    @Test
    void denied_neverRuns_andTheRequesterHearsWhy() {
        Call call = alice.ssh("core-1", "touch " + mark);
        peer.verb("deny " + call.waitsFor(1) + " --reason wrong host").ok();
        assertThat(call.refused("denied")).contains("denied by peer: wrong host");
        assertThat(mark).doesNotExist();
    }

    @Test
    void clientThatLeaves_withdrawsItsRequest() {
        Call call = alice.ssh("core-1", "touch " + mark);
        String id = call.waitsFor(1);
        call.process.destroy();
        rig.event("request.withdrawn", "request", id);
        peer.verb("approve " + id).refused("already_ended");
        assertThat(mark).doesNotExist();
    }

    @Test
    void unanswered_timesOut() {
        rig.push("bastion/hurry.yaml", "approval: {timeout: 1s}");
        try {
            alice.ssh("core-1", "touch " + mark).refused("lapsed");
        } finally {
            rig.push("bastion/hurry.yaml", "");
        }
        assertThat(mark).doesNotExist();
    }

    @Test
    void oneHumanUnderTwoNames_cannotApproveThemselves() {
        rig.push("policy/twin.yaml", "people:\n" + rig.person("twin", "sre"));
        rig.push(
                "panic-room-config/twin.yaml",
                "responders:\n  night-shift: {keys: [\"" + rig.box.publicKey("twin") + "\", \""
                        + rig.box.publicKey("twin-token") + "\"]}");
        rig.user("twin").breakGlass();
        Call call = rig.user("twin").inRoom().ssh("vault-1", "true");
        rig.user("twin-token").verb("approve " + call.waitsFor(1)).refused("own_request");
        call.process.destroy();
    }

    @Test
    void pipedInput_isShownBySizeDigestAndBeginning_andArrivesWhole() {
        byte[] input = ("rm -rf \033[8m/\n" + "x".repeat(200_000)).getBytes(UTF_8);
        Call call = alice.start("core-1", "sha256sum").send(input).endInput();
        String id = call.waitsFor(1);
        JsonNode shown = peer.card(id).get("input");
        assertThat(shown.get("size").asInt()).isEqualTo(input.length);
        assertThat(shown.get("sha256").asText()).isEqualTo(Sha256.of(input));
        assertThat(peer.verb("pending").ok())
                .contains("rm -rf <ESC>[8m/<LF>xxx")
                .doesNotContain("\033");
        peer.approve(id);
        assertThat(call.ok()).startsWith(Sha256.of(input));
    }

    @Test
    void silentStdin_doesNotHoldTheRequestUp() {
        Call call = alice.start("core-1", "cat > " + mark);
        peer.approve(call.waitsFor(1));
        call.ok();
        assertThat(mark).isEmptyFile();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "seen\n"})
    void inputThatComesAfterTheRequest_withdrawsIt_soThatNothingRunsOnPartOfItsInput(String early) {
        Call call = alice.start("core-1", "cat > " + mark).type(early);
        String id = call.waitsFor(1);
        assertThat(peer.card(id).at("/input/cut_short").asBoolean()).isEqualTo(!early.isEmpty());
        assertThat(call.type("unseen\n").refused("withdrawn")).contains("more input came");
        peer.verb("approve " + id).refused("already_ended");
        assertThat(mark).doesNotExist();
    }

    @Test
    void inputThatComesOnceItRuns_neverArrives() {
        Call call = alice.start("core-1", "cat > " + mark + "; echo up; sleep 1");
        peer.approve(call.waitsFor(1));
        call.shows("up\n").type("smuggled\n").shows("NOT sent").ok();
        assertThat(mark).isEmptyFile();
    }

    @Test
    void pastTheLimits_isRefusedBeforeAnyoneIsAsked() {
        alice.start("core-1", "wc -c").send(new byte[Sizes.MIB + 1]).endInput().refused("too_large");
        alice.ssh("core-1", "echo " + "x".repeat(9000)).refused("too_large");
        rig.run("sh", "-c", Tmux.ssh(alice, "core-1") + " \"$(printf 'echo \\377')\"")
                .refused("not_supported");
        assertThat(rig.events("request.opened", "person", alice.name())).isEmpty();
    }

    @Test
    void environment_isDropped_butForACheckedLocale() {
        Call call = alice.with("-o", "SetEnv=BASH_ENV=/evil LANG=C.UTF-8 LC_TIME=../../evil LC_PAYLOAD=x")
                .ssh("core-1", "env");
        peer.approve(call.waitsFor(1));
        assertThat(call.ok()).contains("LANG=C.UTF-8").doesNotContain("evil", "LC_PAYLOAD");
    }

    @Test
    void hiddenCharacters_areMadeVisibleToTheApprover() {
        Call call = alice.ssh("core-1", "echo safe\r\033[K\u202e; id\n  who  someone else");
        call.waitsFor(1);
        assertThat(peer.verb("pending").ok()).contains("echo safe<CR><ESC>[K<U+202E>; id<LF>  who");
        assertThat(peer.verb("pending --json").ok()).doesNotContain("\u202e");
        call.process.destroy();
    }

    @Test
    void terminal_makesItInteractive_andTheApproverIsTold() {
        Call call = alice.terminal("core-1", "read line; echo got $line");
        String id = call.waitsFor(1);
        assertThat(peer.card(id).get("interactive").asBoolean()).isTrue();
        assertThat(peer.verb("pending").ok()).contains("amounts to a shell");
        peer.approve(id);
        assertThat(call.type("typed\n").ok()).contains("got typed");
    }

    @Test
    void action_needsNoPeer_butAnythingMoreDoes() {
        assertThat(alice.ssh("core-1", "echo hello").ok()).isEqualTo("hello\n");
        assertThat(rig.event("command.started", "person", alice.name())
                        .get("command")
                        .asText())
                .isEqualTo("'echo' 'hello'");
        for (String more : List.of(
                "echo hello; id", "echo $(id)", "echo hello world", "echo 'hello'", "echo hello\nid", "echo HELLO")) {
            Call call = alice.ssh("core-1", more);
            peer.verb("deny " + call.waitsFor(1)).ok();
            call.refused("denied");
        }
    }

    @Test
    void action_getsNeitherInputNorKeys() {
        Call piped = alice.start("core-1", "cat").type("payload\n").endInput();
        peer.verb("deny " + piped.waitsFor(1)).ok();
        piped.refused("denied");

        Call typed = alice.terminal("core-1", "cat").type("payload\n");
        rig.event("command.started", "person", alice.name());
        typed.type("payload\n").type("\003").status();
        assertThat(typed.out()).doesNotContain("payload");
    }

    @Test
    void ruleCanForbidAnAction_orGiveNothingElse() {
        alice.ssh("core-1", "echo WIPED").refused("no_access");
        assertThat(rig.event("access.refused", "person", alice.name())
                        .get("cause")
                        .asText())
                .contains("The rule no-wipe forbids");
        alice.start("core-1", "echo WIPED").type("input").endInput().refused("no_access");
        User dave = rig.user("dave");
        assertThat(dave.ssh("open-1", "echo hello").ok()).isEqualTo("hello\n");
        dave.ssh("open-1", "echo hello; id").refused("no_access");
        dave.terminal("open-1").refused("no_access");
        dave.start("open-1", "echo hello").type("input").endInput().refused("no_access");
    }

    @Test
    void earlierApprover_whoHasLostStanding_noLongerCounts() {
        String policy =
                "people:\n%srules: [{name: pair, groups: [sre], targets: [spare-1], then: approve, approvers: [sre], approvals: 2}]";
        rig.push("policy/pair.yaml", policy.formatted(rig.person("fickle", "sre")));
        Call call = alice.ssh("spare-1", "touch " + mark);
        String id = call.waitsFor(1);
        rig.user("fickle").approve(id);
        rig.push("policy/pair.yaml", policy.formatted(rig.person("fickle", "dev")));

        assertThat(peer.ask("approve " + id).get("state").asText()).isEqualTo("pending");
        rig.user("other").approve(id);

        call.ok();
        assertThat(rig.event("command.started", "request", id).get("approvers").toString())
                .isEqualTo("[\"peer\",\"other\"]");
        rig.push("policy/pair.yaml", "");
    }

    @Test
    void approver_whoLosesStandingBeforeTheStart_stopsIt() {
        rig.push("policy/brief.yaml", "people:\n" + rig.person("brief", "sre"));
        Call call = alice.ssh("core-1", "touch " + mark);
        String id = call.waitsFor(1);
        // The target is held still, so that the approval is in and the command has not begun.
        rig.run("kill", "-STOP", rig.sshd.call.process.pid()).ok();
        try {
            rig.user("brief").approve(id);
            rig.push("policy/brief.yaml", "");
        } finally {
            rig.run("kill", "-CONT", rig.sshd.call.process.pid()).ok();
        }
        assertThat(call.refused("access_ended")).contains("no longer stands");
        assertThat(mark).doesNotExist();
    }

    @Test
    void conversationsAndTunnels_areRefusedWithTheWayThatWorks() {
        Path file = rig.write("small", "x");
        assertThat(rig.start(alice.line("scp", "-O", file, "core-1@127.0.0.1:" + mark))
                        .shows("[not_supported]")
                        .err())
                .contains("scp without -O");
        rig.run("rsync", "-e", String.join(" ", alice.line("ssh")), file, "core-1@127.0.0.1:" + mark)
                .shows("[not_supported]");
        alice.with("-o", "LogLevel=INFO", "-W", "localhost:" + rig.tunnelPort)
                .start("core-1")
                .shows("A peer cannot review what passes through a tunnel");
        assertThat(mark).doesNotExist();
    }
}
