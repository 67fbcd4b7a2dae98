package dev.glasskey.promise;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** The bastion's own prompt, which stands in for a shell under promise 4. */
class PromptIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();
    private final User peer = rig.peer();

    private Call prompt() {
        return alice.terminal("core-1").shows("(approve)$");
    }

    /** Keys that come before the prompt is back still belong to the command. */
    private static Call promptAfter(Call prompt, String output) {
        Call.eventually(() -> assertThat(prompt.out()).containsSubsequence(output, "(approve)$"));
        return prompt;
    }

    private String approve(Call prompt, int count) {
        String id = prompt.waitsFor(count);
        String command = peer.card(id).get("command").asText();
        peer.approve(id);
        return command;
    }

    @Test
    void cd_isKept_andTheApproverSeesIt() throws IOException {
        Path directory = Files.createDirectories(rig.fresh().resolve("it's here"));
        Call prompt = prompt().type("cd " + directory.getParent() + "\rcd \"it's here\"\recho in=$PWD\r");
        String id = prompt.waitsFor(1);
        assertThat(peer.card(id).get("directory").asText()).isEqualTo(directory.toString());
        peer.approve(id);
        prompt.shows("in=" + directory)
                .type("pwd -P\r")
                .shows("runs in the home directory")
                .type("exit\r")
                .ok();
    }

    @Test
    void missingDirectory_runsNoPartOfTheCommand() {
        Path mark = rig.fresh();
        Call prompt = prompt().type("cd /no/such/place\rtrue; touch " + mark + "\r");
        assertThat(approve(prompt, 1)).isEqualTo("cd '/no/such/place' || exit; true; touch " + mark);
        prompt.shows("Exit status 1.");
        assertThat(mark).doesNotExist();
    }

    @Test
    void pastedLines_areSeparateCommands_andNotEachOthersInput() {
        Call prompt = prompt().type("expr 1 + 10\rexpr 2 + 20\n\texpr 3\t+ 30\r");
        assertThat(approve(prompt, 1)).isEqualTo("expr 1 + 10");
        peer.verb("deny " + prompt.waitsFor(2)).ok();
        assertThat(approve(prompt, 3)).isEqualTo("expr 3\t+ 30");
        assertThat(promptAfter(prompt, "\n33\r").type("\004").ok())
                .contains("\n11\r")
                .doesNotContain("\n22\r");
    }

    @Test
    void lineIsTakenAsTyped_withEditingAndHistory() {
        String line = "echo \"a\\\\b\" 'c!d' !! \\$x é";
        Call prompt = prompt().type("cho " + line.substring(5) + "X\177\001e\r");
        assertThat(approve(prompt, 1)).isEqualTo(line);
        prompt.shows("c!d !! $x é").type("\033OA\r");
        assertThat(approve(prompt, 2)).isEqualTo(line);
    }

    @Test
    void ctrlC_dropsTheLine_withdrawsTheRequest_andStopsTheCommand() {
        Call prompt = prompt().type("half a li\003").type("sleep 1\r");
        String id = prompt.waitsFor(1);
        assertThat(peer.card(id).get("command").asText()).isEqualTo("sleep 1");
        prompt.type("\003").shows("[withdrawn]");
        peer.verb("approve " + id).refused("already_ended");

        prompt.type("echo pid$((0))=$$.; exec sleep 300\r");
        approve(prompt, 2);
        prompt.shows("pid0=");
        ProcessHandle program = ProcessHandle.of(Long.parseLong(prompt.out().replaceAll("(?s).*pid0=(\\d+).*", "$1")))
                .orElseThrow();
        prompt.type("\003");
        Call.eventually(() -> assertThat(program.isAlive()).isFalse());
        prompt.shows("Ended by SIG").type("expr 5 + 50\r");
        approve(prompt, 3);
        prompt.shows("55");
    }

    @Test
    void keys_reachOnlyACommandThatWasApprovedAsInteractive() {
        Call prompt = prompt().type("echo on$((1)); read -t 3 line; echo \"got=[$line]\"\r");
        approve(prompt, 1);
        prompt.shows("on1").type("hunter2\r").shows("Keys do not reach");

        promptAfter(prompt, "got=[]").type("interactive echo on$((2)); read line; echo \"got=[$line]\"\r");
        assertThat(peer.card(prompt.waitsFor(2)).get("interactive").asBoolean()).isTrue();
        approve(prompt, 2);
        prompt.shows("on2").type("typed\r").shows("got=[typed]");
        assertThat(rig.events("request.opened", "command", "hunter2")).isEmpty();
    }

    @Test
    void editorKeys_runNothingOnTheBastion() {
        Call prompt = prompt().type("expr 6 + 60\030\005\r");
        assertThat(approve(prompt, 1)).isEqualTo("expr 6 + 60");
        assertThat(rig.node().process.children()).isEmpty();
    }

    @Test
    void lineThatEditingKeysMultiply_isDropped_andSoIsTheRestOfALongPaste() {
        Call prompt = prompt().type("a".repeat(16) + ("\025" + "\031".repeat(16) + "\001\005").repeat(8) + "\r")
                .shows("[too_large]");
        prompt.type("\0339".repeat(9) + "\025expr 8 + 80\r");
        assertThat(approve(prompt, 1)).isEqualTo("expr 8 + 80");
    }

    @Test
    void scriptWithoutATerminal_isTakenLineByLine() {
        Call script = alice.start("core-1").type("expr 7 + 70\r\nexit 3\n").endInput();
        assertThat(approve(script, 1)).isEqualTo("expr 7 + 70");
        assertThat(approve(script, 2)).isEqualTo("exit 3");
        assertThat(script.status()).isEqualTo(3);
        assertThat(script.out()).isEqualTo("77\n");
    }
}
