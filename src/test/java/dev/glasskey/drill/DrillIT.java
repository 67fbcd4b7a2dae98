package dev.glasskey.drill;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.credential.DrillKeys;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.AlertReceiver;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.site.Drill;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Automatic and human drills on a node that works. */
class DrillIT {
    private static final Rig rig = new Rig();
    private static final AlertReceiver receiver = rig.box.own(new AlertReceiver());

    @BeforeAll
    static void start() {
        rig.write(
                "site/panic-room-config/alerts.yaml",
                receiver.sinks() + "rooms: {far: {networks: [203.0.113.0/24]}}\nbreakglass: {min_responders: 50}\n");
        rig.write("site/drills/drills.yaml", """
                drills:
                  quick: {room: hq, targets: [vault-1, open-1]}
                  missed: {room: hq, targets: [db-1], schedule: "0 3 1 1 *", zone: Asia/Tokyo}
                  dark: {room: hq, targets: [spare-1], database: off}
                  remote: {room: far, targets: [vault-1]}
                  practice: {type: human, targets: [open-1]}
                  hurried: {type: human, targets: [open-1], within: 1s}
                """);
        rig.write("data/snapshot/timetable.json", "{\"last_due\": {\"missed\": \"2020-01-01T00:00:00Z\"}}");
        rig.serve();
        rig.event("drill.finished", "drill", "missed");
    }

    @AfterAll
    static void stop() {
        rig.close();
    }

    private static Call run(String name, Object... more) {
        return rig.local(Stream.concat(
                        Stream.of("drill", "run", name, "--site", "site", "--ssh", "127.0.0.1:" + rig.port),
                        Arrays.stream(more))
                .toArray());
    }

    private static List<String> steps(Call call) {
        call.status();
        return Call.unchecked(() -> Json.read(call.bytes(), JsonNode.class))
                .get("steps")
                .valueStream()
                .map(step ->
                        step.get("name").asText() + "=" + step.get("outcome").asText())
                .toList();
    }

    private static JsonNode proof(String kind, String name) {
        return rig.peer()
                .ask("readiness")
                .get(kind)
                .valueStream()
                .filter(proof -> proof.get("name").asText().equals(name))
                .findFirst()
                .orElseThrow();
    }

    @Test
    void takesTheRealPath_isMarkedAsADrill_pagesNoOne_andShowsInReadiness() {
        Call call = run("quick", "--keys", "data/keys", "--json", "--junit", "quick.xml");
        assertThat(steps(call))
                .containsExactly(
                        "outside=passed",
                        "open=passed",
                        "held open-1=passed",
                        "run open-1=passed",
                        "held vault-1=passed",
                        "run vault-1=passed",
                        "closed=passed",
                        "record=passed",
                        "alert=passed");
        call.ok();

        assertThat(rig.path("quick.xml")).content().contains("tests=\"9\" failures=\"0\" skipped=\"0\"");
        assertThat(rig.sshd.call.err()).contains("person=drill:responder");
        assertThat(rig.events(""))
                .filteredOn(event -> event.path("address").asText().equals(Sandbox.ROOM)
                        && !event.path("person").asText().matches("u\\d|peer|other"))
                .allMatch(event -> event.has("drill"));
        receiver.awaitPost("/hook", "[DRILL] The drill quick: passed");
        assertThat(receiver.posts("/v2/change/enqueue", "[DRILL] drill:responder broke the glass"))
                .isNotEmpty();
        assertThat(receiver.posts("/v2/enqueue", ""))
                .allMatch(post -> !post.body().contains("drill:") || post.body().contains("drill_failed"));
        assertThat(rig.user("carol").ask("reviews"))
                .noneMatch(review -> review.get("responder").asText().startsWith("drill:"));

        assertThat(List.of(
                        proof("rooms", "hq"),
                        proof("targets", "vault-1"),
                        proof("rooms", "far"),
                        proof("targets", "core-1")))
                .map(proof -> proof.has("proved"))
                .containsExactly(true, true, false, false);
        assertThat(rig.peer().verb("readiness").ok())
                .contains("too few responders")
                .containsPattern("drill +quick +passed")
                .containsPattern("time to access +automatic");
        rig.user("dave").verb("readiness").refused("not_a_responder");
        assertThat(rig.rest(rig.peer().token()).get("readiness").jsonPath().getList("rooms.name"))
                .containsExactly("far", "hq");
        Call.eventually(() -> assertThat(
                        rig.restFrom(Sandbox.HERE).basePath("/q").get("metrics").asString())
                .contains(
                        "glasskey_drill_passed{drill=\"quick\"} 1.0",
                        "glasskey_last_proved_timestamp_seconds{kind=\"room\",name=\"far\"} 0.0",
                        "glasskey_too_few_responders 1.0",
                        "glasskey_time_to_access_seconds{kind=\"automatic\"}")
                .containsPattern("glasskey_last_proved_timestamp_seconds\\{kind=\"target\",name=\"vault-1\"} [1-9]"));
    }

    @Test
    void runsMissedDuringDowntime_areMadeUpOnce() {
        assertThat(rig.events("drill.finished", "drill", "missed"))
                .singleElement()
                .satisfies(run -> assertThat(run.get("outcome").asText())
                        .as(run.toString())
                        .isEqualTo("passed"));
    }

    @Test
    void variantWithoutTheDatabase_runsOnASpareNode_whoseRecordCounts() {
        rig.push("policy/broken.yaml", "{{{");
        Call rival = run("dark", "--data", "data");
        Call call = run("dark", "--data", "data", "--json");
        rival.ok();
        assertThat(rival.err()).isEmpty();
        rig.push("policy/broken.yaml", "");
        assertThat(receiver.posts("/hook", "policy/ has errors"))
                .filteredOn(post -> !post.json().get("drill").asBoolean())
                .hasSize(1);
        assertThat(steps(call))
                .contains("run spare-1=passed", "database=passed")
                .allMatch(step -> step.endsWith("=passed"));
        assertThat(proof("targets", "spare-1").has("proved")).isTrue();
        assertThat(steps(run("dark", "--keys", "data/keys", "--json"))).contains("database=not_tried");
    }

    @Test
    void withNoAddressInTheRoom_stepsAreNotTried_andItDoesNotPass() {
        Call call = run("remote", "--keys", "data/keys", "--junit", "remote.xml");
        assertThat(call.status()).isEqualTo(3);
        assertThat(call.out())
                .containsPattern("not tried +open")
                .contains("glasskey drill run remote --in-room", "incomplete")
                .doesNotContainPattern("passed +(open|held|run|closed|record|alert)");
        assertThat(rig.path("remote.xml")).content().contains("skipped=\"6\"");
        assertThat(proof("rooms", "far").has("proved")).isFalse();
    }

    @Test
    void drillIdentities_areNoBackDoor() throws IOException {
        for (String key : List.of(DrillKeys.RESPONDER_FILE, DrillKeys.APPROVER_FILE)) {
            Files.copy(rig.box.data().keys().resolve(key), rig.path(key));
        }
        // Not even if a site file lists the key for someone.
        rig.push("policy/mole.yaml", "people:\n" + rig.person(DrillKeys.APPROVER_FILE, "sre"));
        User responder = rig.as(DrillKeys.RESPONDER_FILE).inRoom();
        User approver = rig.as(DrillKeys.APPROVER_FILE).inRoom();
        responder.verb("breakglass --reason real").refused("not_a_responder");
        responder.verb("breakglass --reason x --drill practice").refused("not_found");
        approver.verb("breakglass --reason x --drill quick").refused("not_a_responder");
        rig.user("u3")
                .inRoom()
                .verb("breakglass --reason quietly --drill quick")
                .refused("not_found");
        JsonNode opened = responder.ask("breakglass --reason x --drill quick");

        for (User user : List.of(
                responder,
                responder.with(
                        "-o",
                        "CertificateFile="
                                + rig.write(
                                        "drill-cert.pub",
                                        opened.get("certificate").asText())),
                approver)) {
            Stream.of(
                            user.ssh("vault-1", "id"),
                            user.ssh("vault-1", Drill.PROBE + "; id"),
                            user.ssh("core-1", Drill.PROBE),
                            user.ssh("open-1", "echo hello"),
                            user.terminal("vault-1"),
                            user.terminal("vault-1", Drill.PROBE),
                            user.start("vault-1", Drill.PROBE).type("input").endInput(),
                            user.with("-s").ssh("vault-1", "sftp"))
                    .toList()
                    .forEach(call -> call.refused("no_access"));
        }
        responder.at(Sandbox.HERE).ssh("vault-1", Drill.PROBE).refused("not_in_room");

        User alice = rig.user("u3");
        String real = alice.breakGlass().get("id").asText();
        Call command = alice.inRoom().ssh("vault-1", Drill.PROBE);
        String request = command.waitsFor(1);
        String session = alice.session();
        for (User user : List.of(responder, approver)) {
            assertThat(user.ask("pending")).isEmpty();
            assertThat(Stream.of(
                                    "sessions",
                                    "reviews",
                                    "grants --all",
                                    "targets",
                                    "approve " + request,
                                    "deny " + request,
                                    "close " + real,
                                    "watch " + session,
                                    "kill " + session,
                                    "token",
                                    "unseal any",
                                    "secrets",
                                    "readiness",
                                    "request db-admin --reason x")
                            .map(user::verb)
                            .toList())
                    .allMatch(call -> call.status() == 1);
        }
        rig.peer().verb("drill-report quick --outcome passed --summary forged").refused("no_access");
        assertThat(command.process.isAlive()).isTrue();
        command.process.destroy();
        responder.verb("close " + opened.get("id").asText()).ok();
        alice.verb("close " + real).ok();
    }

    @Test
    void humanDrill_goesToWhoeverPractisedLongestAgo_isTimed_andEscalatesWhenOverdue() {
        User first = rig.user(run("practice", "--keys", "data/keys", "--json")
                .json()
                .get("responder")
                .asText());
        assertThat(first.name()).isEqualTo("other");
        receiver.awaitPost("/hook", "[DRILL] other, it is your turn to practise");
        assertThat(first.verb("whoami").ok()).contains("YOUR DRILL", "breakglass --drill practice");

        String token = first.inRoom()
                .ask("breakglass --drill practice --reason drill")
                .get("token")
                .asText();
        rig.restFrom(Sandbox.ROOM).auth().oauth2(token).get("whoami").then().statusCode(200);
        rig.restFrom(Sandbox.ROOM)
                .auth()
                .oauth2(token)
                .body("{\"target\": \"open-1\", \"reason\": \"x\"}")
                .post("locks")
                .then()
                .statusCode(403);
        first.inRoom().ssh("vault-1", "id").refused("no_access");
        Call probe = first.inRoom().ssh("open-1", Drill.PROBE);
        probe.waitsFor(1);
        assertThat(rig.peer().verb("pending").ok()).contains("in the DRILL practice");
        rig.peer().approve(probe.waitsFor(1));
        probe.ok();

        assertThat(rig.event("drill.finished", "drill", "practice")
                        .get("summary")
                        .asText())
                .startsWith("other had a command approved after");
        assertThat(rig.peer().ask("readiness").get("time_to_access"))
                .anyMatch(timing -> timing.get("kind").asText().equals("human")
                        && timing.get("seconds").asDouble() > 0);
        assertThat(receiver.posts("/v2/enqueue", "other broke")).isEmpty();

        assertThat(rig.peer().ask("drill-assign hurried").get("responder").asText())
                .isEqualTo("peer");
        assertThat(receiver.awaitPost("/v2/enqueue", "peer has not done the drill hurried")
                        .json()
                        .at("/payload/severity")
                        .asText())
                .isEqualTo("warning");
        rig.user("dave").verb("drill-assign hurried").refused("no_access");
    }
}
