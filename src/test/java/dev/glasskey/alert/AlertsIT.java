package dev.glasskey.alert;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.rig.AlertReceiver;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Alerts, from a standby: with no database. */
class AlertsIT {
    private final Rig rig = new Rig();
    private final AlertReceiver receiver = rig.box.own(new AlertReceiver());
    private final User alice = rig.user("u0");

    @BeforeEach
    void start() {
        rig.write("site/panic-room-config/alerts.yaml", receiver.sinks());
        rig.standby();
    }

    @AfterEach
    void stop() {
        rig.close();
    }

    @Test
    void eachSinkGetsItsKinds_inItsOwnForm_withUsersTextAsText() throws Exception {
        String id = alice.inRoom()
                .ask("breakglass --reason '<!channel> & <http://evil|click> \033[2J'")
                .get("id")
                .asText();

        AlertReceiver.Post hook = receiver.awaitPost("/hook", "broke the glass");
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec("secret".getBytes(UTF_8), "HmacSHA256"));
        assertThat(hook.headers().get("webhook-signature"))
                .isEqualTo("v1,"
                        + Base64.getEncoder()
                                .encodeToString(mac.doFinal((hook.headers().get("webhook-id") + "."
                                                + hook.headers().get("webhook-timestamp") + "." + hook.body())
                                        .getBytes(UTF_8))));
        assertThat(hook.json().at("/event/breakglass").asText()).isEqualTo(id);
        assertThat(receiver.awaitPost("/slack", id).json().get("text").asText())
                .endsWith("&lt;!channel&gt; &amp; &lt;http://evil|click&gt; &lt;ESC&gt;[2J");
        JsonNode page = receiver.awaitPost("/v2/enqueue", id).json();
        assertThat(Stream.of("/routing_key", "/event_action", "/dedup_key", "/payload/severity")
                        .map(field -> page.at(field).asText()))
                .containsExactly("R0UT1NG", "trigger", "breakglass-" + id, "critical");

        rig.approved(alice.inRoom(), "vault-1", "true");
        receiver.awaitPost("/slack", "u0 waits for approval of `true`");
        rig.user("carol").verb("breakglass --reason no").refused("not_a_responder");
        receiver.awaitPost("/v2/enqueue", "Breakglass was refused at 127.0.0.1 to carol");
        alice.verb("close " + id).ok();
        receiver.awaitPost("/v2/change/enqueue", "is closed");
        rig.push("bastion/bad.yaml", "{{{");
        assertThat(receiver.awaitPost("/hook", "bastion/ has errors")
                        .json()
                        .get("kind")
                        .asText())
                .isEqualTo("degraded");
        assertThat(receiver.posts("/slack", "refused")).isEmpty();
        assertThat(receiver.posts("/v2/enqueue", "waits for approval")).isEmpty();

        rig.stop();
        List<AlertReceiver.Post> checkpoints = receiver.posts("/hook", "journal.checkpoint");
        Path kept =
                rig.write("kept.json", checkpoints.get(checkpoints.size() - 1).body());
        InProcessCommand.glasskey("verify", "--data", rig.data(), "--checkpoint", kept)
                .ok();
        assertThat(rig.events("journal.checkpoint")).hasSameSizeAs(checkpoints);
    }

    @Test
    void sinkThatHangsOrFails_delaysNothing_andTheAlertOutlivesACrash() {
        receiver.status = 0;
        String id = alice.breakGlass().get("id").asText();
        assertThat(rig.approved(alice.inRoom(), "vault-1", "expr 40 + 2")).isEqualTo("42\n");
        rig.crash();

        receiver.status = 503;
        rig.standby();
        Call.eventually(() -> assertThat(alice.verb("whoami").ok())
                .contains("Alerts to pager are not getting through: it answered 503."));
        receiver.status = 200;

        for (String path : List.of("/hook", "/slack", "/v2/enqueue")) {
            receiver.awaitPost(path, "broke the glass in hq (" + id);
        }
        Call.eventually(() -> assertThat(rig.data().resolve("outbox")).isEmptyDirectory());
        assertThat(receiver.posts("/slack", "broke the glass")).hasSize(1);
    }

    @Test
    void drillsThatAreStuckOrMany_doNotHoldBackARealPage() {
        receiver.missingPath = "/v2/change/enqueue";
        rig.push("drills/practice.yaml", "drills: {practice: {type: human, targets: [vault-1]}}");
        User shared = rig.peer().with("-o", "ControlMaster=auto", "-o", "ControlPath=" + rig.fresh());
        shared.terminal("glasskey").shows("Waiting for requests");
        IntStream.range(0, 65)
                .forEach(attempt ->
                        shared.verb("breakglass --drill practice --reason x").refused("not_in_room"));
        rig.peer().inRoom().verb("breakglass --drill practice --reason drill").ok();

        alice.verb("breakglass --reason real").refused("not_in_room");
        String id = alice.breakGlass().get("id").asText();

        receiver.awaitPost("/v2/enqueue", id);
        receiver.awaitPost("/v2/enqueue", "refused at 127.0.0.1 to u0");
        receiver.awaitPost("/hook", "[DRILL] More than 30 attempts");
    }

    @Test
    void sinkThatIsRenamed_handsItsAlertsOn() {
        receiver.missingPath = "/slack";
        String id = alice.breakGlass().get("id").asText();
        receiver.awaitPost("/hook", id);
        rig.push(
                "panic-room-config/alerts.yaml",
                receiver.sinks().replace("chat:", "new-chat:").replace("/slack", "/new-slack"));
        receiver.awaitPost("/new-slack", id);
        assertThat(receiver.posts("/hook", "broke the glass")).hasSize(1);
    }

    @Test
    void folderThatVanishes_leavesTheLastGoodOneInForce_andAlerts() {
        rig.run("mv", "site/panic-room-config", "elsewhere").ok();
        receiver.awaitPost("/hook", "panic-room-config/ has errors");
        rig.stop();
        rig.standby();
        alice.breakGlass();

        rig.push("panic-room-config/none.yaml", "# On purpose.");
        receiver.awaitPost("/hook", "the glass cannot be broken");
        alice.inRoom().verb("breakglass --reason x").refused("not_a_responder");
    }

    @Test
    void fullDisk_stillAlerts_owesItsReview_andAfterARestartKeepsItClosedAndShowsTheGap() {
        String earlier = rig.peer().breakGlass().get("id").asText();
        rig.run("prlimit", "--pid", rig.node().process.pid(), "--fsize=0:").ok();
        String id = alice.breakGlass().get("id").asText();
        receiver.awaitPost("/v2/enqueue", id);
        receiver.awaitPost("/hook", "The journal cannot be written");
        alice.verb("close " + id).ok();
        alice.verb("close " + earlier).ok();
        assertThat(rig.user("carol").ask("reviews"))
                .map(review -> review.get("id").asText())
                .containsExactly(earlier, id);

        rig.crash();
        rig.standby();

        rig.peer().inRoom().ssh("vault-1", "true").refused("no_access");
        receiver.awaitPost("/hook", "held events that it could not journal");
        assertThat(InProcessCommand.glasskey("verify", "--data", rig.data()).ok())
                .contains("events it could not write: 1");
    }
}
