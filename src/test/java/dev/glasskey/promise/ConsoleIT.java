package dev.glasskey.promise;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Tmux;
import dev.glasskey.rig.User;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

/** The approver's console, on a real terminal. */
class ConsoleIT {
    private static final Rig rig = new Rig().standby();
    private final User alice = rig.user("u0");

    @AfterAll
    static void stop() {
        rig.close();
    }

    private Tmux console() {
        return new Tmux(rig, 160, 60, Tmux.ssh(rig.peer(), "glasskey")).shows("Waiting for requests");
    }

    private static void answer(Tmux console, String key, String id) throws InterruptedException {
        console.shows("[y] approve " + id);
        // A key that comes before there was time to read is ignored.
        Thread.sleep(600);
        console.press(key);
    }

    @Test
    void requestsArrive_andAKeyAnswersTheOneDisplayed() throws InterruptedException {
        try (Tmux console = console()) {
            Call first = alice.ssh("core-1", "expr 1 + 1");
            console.shows("command  expr 1 + 1");
            Call second = alice.ssh("core-1", "expr 2 + 2");
            second.waitsFor(1);
            answer(console, "y", first.waitsFor(1));
            assertThat(first.ok()).isEqualTo("2\n");
            answer(console, "n", second.waitsFor(1));
            second.refused("denied");
            console.press("q").shows("ssh ended with 0");
        }
    }

    @Test
    void keyMeantForARequestThatWasWithdrawn_orThatIsHeldDown_doesNotApproveTheNext() throws InterruptedException {
        Call console = rig.peer().terminal("glasskey").shows("Waiting for requests");
        Call bait = alice.ssh("core-1", "true");
        console.shows("[y] approve " + bait.waitsFor(1));
        Call hidden = alice.ssh("core-1", "expr 6 + 6");
        String id = hidden.waitsFor(1);
        bait.process.destroy();
        console.shows("[y] approve " + id).type("y").shows("came too soon");
        for (int repeat = 0; repeat < 50; repeat++) {
            Thread.sleep(30);
            console.type("y");
        }
        console.type("a paste, yes\033[A").type("\r").type("\003").endInput().status();
        assertThat(rig.peer().card(id).get("command").asText()).isEqualTo("expr 6 + 6");
        hidden.process.destroy();
        rig.event("request.withdrawn", "request", id);
    }

    @Test
    void breakglassAlerts_verbsRun_andThePickerOpensAShell() {
        try (Tmux console = console()) {
            rig.user("u1").breakGlass();
            console.shows("ALERT u1 broke the glass in hq");
            console.press(":").shows("glasskey>").press("grants", "Enter").shows("No membership is active");
            console.press("t")
                    .shows("Number or part")
                    .press("db", "Enter")
                    .shows("That needs a membership first: request db-admin");
            console.press("open", "Enter")
                    .press("echo $((6*7)); exit 3", "Enter")
                    .shows("42")
                    .shows("ssh ended with 3");
        }
    }

    @Test
    void wordMeantForAnotherWindow_answersNothing() throws InterruptedException {
        Call console = rig.peer().terminal("glasskey").shows("Waiting for requests");
        Call call = alice.ssh("core-1", "expr 7 + 7");
        console.shows("[y] approve " + call.waitsFor(1));
        Thread.sleep(600);
        console.type("okay").shows("came too soon").type("\003").status();
        assertThat(rig.peer().card(call.waitsFor(1))).isNotNull();
        call.process.destroy();
        rig.event("request.withdrawn", "request", call.waitsFor(1));
    }
}
