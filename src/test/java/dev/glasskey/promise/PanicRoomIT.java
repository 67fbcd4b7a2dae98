package dev.glasskey.promise;

import static org.assertj.core.api.Assertions.assertThat;
import static org.hamcrest.Matchers.equalTo;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.policy.Emergency;
import dev.glasskey.rig.Balancer;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Promise 2: breakglass works only from a panic room, when it is opened and at every later use. */
class PanicRoomIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();

    private User withCertificate(JsonNode opened) {
        return alice.with(
                "-o",
                "CertificateFile="
                        + rig.write(
                                Id.random() + "-cert.pub",
                                opened.get("certificate").asText()));
    }

    @Test
    void plainKey_worksFromTheRoomAlone_andOpeningAlerts() {
        String id = alice.breakGlass().get("id").asText();
        assertThat(rig.node().err()).contains("ALERT " + alice.name() + " broke the glass in hq (" + id + ")");
        assertThat(rig.approved(alice.inRoom(), "vault-1", "expr 40 + 2")).isEqualTo("42\n");
        alice.ssh("vault-1", "true").refused("not_in_room");
        assertThat(alice.ssh("db-1", "true").refused("not_in_room")).contains("request self-serve");
    }

    @Test
    void whatTheRulesGiveAnyway_staysOrdinaryWithThePlainKey_andNeedsAPeerWithTheCertificate() {
        JsonNode opened = alice.breakGlass();
        alice.inRoom().ssh("open-1", "true").ok();
        assertThat(rig.event("session.started", "person", alice.name())
                        .get("mode")
                        .asText())
                .isEqualTo("allow");
        assertThat(rig.approved(withCertificate(opened).inRoom(), "open-1", "echo hello"))
                .isEqualTo("hello\n");
    }

    @Test
    void approver_mustBeAnotherResponder_andActionsNeedOneToo() {
        alice.breakGlass();
        Call call = alice.inRoom().ssh("vault-1", "echo hello");
        String request = call.waitsFor(1);
        alice.inRoom().verb("approve " + request).refused("own_request");
        rig.user("carol").verb("approve " + request).refused("not_an_approver");
        assertThat(rig.peer().card(request).get("reason").asText()).isEqualTo("sign-in is down");
        rig.peer().approve(request);
        assertThat(call.ok()).isEqualTo("hello\n");
    }

    @Test
    void certificate_isHonouredByAnotherNodeWithNoDatabase_fromTheRoomAlone() {
        JsonNode opened = alice.breakGlass();
        int port = Rig.freePort();
        Path data = rig.fresh();
        Call other = rig.standby(data, "127.0.0.1:" + port);

        alice.inRoom().via(port).ssh("vault-1", "true").refused("no_access");
        assertThat(rig.approved(withCertificate(opened).inRoom().via(port), "vault-1", "expr 1 + 1"))
                .isEqualTo("2\n");
        withCertificate(opened).via(port).ssh("vault-1", "true").refused("no_access");

        other.process.destroy();
        other.status();
        assertThat(InProcessCommand.glasskey("audit", "--data", data, "--kind", "breakglass.refused")
                        .ok())
                .contains("was shown outside the room hq");
    }

    @Test
    void certificate_isBoundToTheRoom_andNoTargetAcceptsIt() {
        JsonNode opened = alice.breakGlass();
        assertThat(rig.run(
                                "ssh-keygen",
                                "-L",
                                "-f",
                                rig.write(
                                        "shown-cert.pub",
                                        opened.get("certificate").asText()))
                        .ok())
                .contains("source-address 127.0.0.2/32,::1/128,198.51.100.0/24", "Signing CA: ED25519 SHA256:")
                .doesNotContain(rig.box.authority().fingerprint());
        Call direct = withCertificate(opened).inRoom().via(rig.sshd.port).ssh(Rig.LOGIN, "true");
        assertThat(direct.status()).isEqualTo(255);
        assertThat(direct.err()).contains("Permission denied");
    }

    @Test
    void certificateOfAnotherAuthority_opensNothing() {
        rig.box.key("forger");
        Path key = rig.write(alice.name() + "-forged.pub", rig.box.publicKey(alice.name()));
        String claim = Json.write(new Emergency(
                Id.random(),
                alice.name(),
                alice.ask("whoami").get("key").asText(),
                "hq",
                "forged",
                Instant.now(),
                Instant.now().plusSeconds(600),
                null));
        rig.run(
                        "ssh-keygen",
                        "-s",
                        rig.path("forger"),
                        "-I",
                        "forged",
                        "-n",
                        alice.name(),
                        "-V",
                        "-5m:+5m",
                        "-O",
                        "source-address=127.0.0.2/32",
                        "-O",
                        "extension:emergency@glasskey.dev=" + claim,
                        key)
                .ok();
        alice.inRoom()
                .with("-o", "CertificateFile=" + rig.path(alice.name() + "-forged-cert.pub"))
                .ssh("vault-1", "true")
                .refused("no_access");
    }

    @Test
    void token_worksFromTheRoomAlone_andAForwardingHeaderCountsOnlyFromABalancer() {
        String token = alice.breakGlass().get("token").asText();
        rig.restFrom(Sandbox.ROOM)
                .auth()
                .oauth2(token)
                .get("whoami")
                .then()
                .statusCode(200)
                .body("room", equalTo("hq"));
        rig.rest(token).get("whoami").then().statusCode(403).body("code", equalTo("not_in_room"));
        rig.rest(token)
                .header("X-Forwarded-For", Sandbox.ROOM)
                .header("Forwarded", "for=" + Sandbox.ROOM)
                .get("whoami")
                .then()
                .statusCode(403);
        rig.restFrom(Rig.BALANCER)
                .auth()
                .oauth2(token)
                .header("X-Forwarded-For", "::ffff:" + Sandbox.ROOM)
                .get("whoami")
                .then()
                .statusCode(200);
        rig.restFrom(Rig.BALANCER)
                .auth()
                .oauth2(token)
                .header("X-Forwarded-For", Sandbox.ROOM + ", 203.0.113.5")
                .get("whoami")
                .then()
                .statusCode(403);
        rig.restFrom(Sandbox.ROOM).auth().oauth2(token).post("tokens").then().statusCode(403);
        rig.restFrom(Sandbox.ROOM)
                .auth()
                .oauth2(token)
                .body("{\"reason\": \"again\"}")
                .post("breakglass")
                .then()
                .statusCode(401);
    }

    @Test
    void proxyHeader_countsOnlyFromABalancer_whichMustSendOne() throws IOException {
        for (byte[] header :
                List.of(Balancer.v1("198.51.100.7"), Balancer.v2("198.51.100.7"), Balancer.v1("::ffff:198.51.100.7"))) {
            try (var listed = new Balancer(rig, Rig.BALANCER, header);
                    var unlisted = new Balancer(rig, Sandbox.HERE, header)) {
                JsonNode me = alice.via(listed.port()).ask("whoami");
                assertThat(me.get("address").asText()).isEqualTo("198.51.100.7");
                assertThat(me.get("room").asText()).isEqualTo("hq");
                assertThat(alice.via(unlisted.port()).verb("whoami").status()).isEqualTo(255);
            }
        }
        try (var silent = new Balancer(rig, Rig.BALANCER, new byte[0]);
                var inRoom = new Balancer(rig, Rig.BALANCER, Balancer.v2("198.51.100.7"))) {
            assertThat(alice.via(silent.port()).verb("whoami").status()).isEqualTo(255);
            withCertificate(alice.breakGlass())
                    .via(inRoom.port())
                    .ssh("open-1", "true")
                    .waitsFor(1);
        }
    }

    @Test
    void ipv6Room() {
        int port = Rig.freePort();
        Call node = rig.standby(rig.fresh(), "[::1]:" + port);
        User there = alice.at("::1").via(port);
        there.verb("breakglass --reason 'over IPv6'").ok();
        assertThat(rig.approved(there, "vault-1", "expr 3 + 3")).isEqualTo("6\n");
        node.process.destroy();
    }

    @Test
    void closing_endsLiveUseAndTheCredentials_andLeavesAReviewForSomeoneElse() {
        JsonNode opened = alice.breakGlass();
        String id = opened.get("id").asText();
        Call live = alice.inRoom().ssh("vault-1", "echo up; sleep 30");
        rig.peer().approve(live.waitsFor(1));
        live.shows("up\n");
        rig.user("carol").verb("close " + id).refused("not_a_responder");
        rig.user("other").verb("sign " + id + " --note early").refused("still_open");

        rig.user("other").verb("close " + id).ok();

        live.refused("access_ended");
        withCertificate(opened).inRoom().ssh("vault-1", "true").refused("no_access");
        rig.restFrom(Sandbox.ROOM)
                .auth()
                .oauth2(opened.get("token").asText())
                .get("whoami")
                .then()
                .statusCode(403);
        assertThat(rig.user("carol").verb("reviews").ok()).contains(id);
        alice.verb("sign " + id + " --note fine").refused("own_request");
        rig.peer().verb("sign " + id + " --note fine").refused("own_request");
        rig.user("dave").verb("sign " + id + " --note fine").refused("not_found");
        rig.user("carol").verb("sign " + id + " --note it was justified").ok();
        assertThat(rig.event("review.signed", "breakglass", id).get("note").asText())
                .isEqualTo("it was justified");
        assertThat(rig.user("carol").verb("reviews").ok()).doesNotContain(id);
    }

    @Test
    void expiry_closesIt() {
        String id = alice.inRoom()
                .ask("breakglass --reason brief --for 3s")
                .get("id")
                .asText();
        alice.inRoom().terminal("vault-1").refused("access_ended");
        assertThat(rig.event("breakglass.closed", "breakglass", id).get("cause").asText())
                .isEqualTo("expired");
        alice.inRoom().ssh("vault-1", "true").refused("no_access");
    }

    @Test
    void roomThatIsTakenAway_endsLiveUse() {
        rig.push("panic-room-config/annex.yaml", "rooms: {annex: {networks: [127.0.0.3]}}");
        alice.at("127.0.0.3").verb("breakglass --reason annex").ok();
        alice.inRoom().ssh("vault-1", "true").refused("not_in_room");
        Call prompt = alice.at("127.0.0.3").terminal("vault-1").shows("(breakglass)$");
        rig.push("panic-room-config/annex.yaml", "");
        prompt.refused("access_ended");
    }
}
