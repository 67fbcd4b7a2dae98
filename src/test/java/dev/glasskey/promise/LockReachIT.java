package dev.glasskey.promise;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A lock or a close reaches all that was got with its subject, and what is said of access is true. */
class LockReachIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();
    private final User admin = rig.user("adam");

    @Test
    void lockedPerson_losesEvenAConnectionWithNoChannel() {
        Call master = rig.start(alice.line("ssh", "-v", "-N", "glasskey@" + alice.host()))
                .shows("Authenticated to");
        rig.peer()
                .approve(admin.ask("lock --person " + alice.name() + " --reason stolen")
                        .get("id")
                        .asText());
        assertThat(master.status()).isEqualTo(255);
        assertThat(master.err()).contains("[locked]");
    }

    @Test
    void lockOnAToken_closesTheBreakglassThatWasOpenedWithIt() {
        JsonNode issued = alice.ask("token");
        var opened = rig.restFrom(Sandbox.ROOM)
                .auth()
                .oauth2(issued.get("token").asText())
                .body("{\"reason\": \"an outage\"}")
                .post("breakglass")
                .then()
                .statusCode(201)
                .extract();
        Call waiting = alice.inRoom().ssh("vault-1", "true");
        waiting.waitsFor(1);
        admin.verb("lock --token " + issued.get("id").asText() + " --reason leaked")
                .ok();
        waiting.refused("access_ended");
        rig.restFrom(Sandbox.ROOM)
                .auth()
                .oauth2(opened.<String>path("token"))
                .get("whoami")
                .then()
                .statusCode(403);
        assertThat(rig.event("breakglass.closed", "breakglass", opened.path("id"))
                        .get("cause")
                        .asText())
                .contains("token");
    }

    @Test
    void grant_readsActiveWhileItWorks_whateverBecameOfTheTokenThatAsked() {
        JsonNode issued = alice.ask("token");
        String id = rig.rest(issued.get("token").asText())
                .body("{\"group\": \"db-admin\", \"reason\": \"lag\"}")
                .post("requests")
                .path("id");
        rig.peer().approve(id);
        admin.verb("lock --token " + issued.get("id").asText() + " --reason leaked")
                .ok();
        alice.ssh("db-1", "true").ok();
        assertThat(alice.ask("grants").get(0).get("state").asText()).isEqualTo("active");
    }

    @Test
    void grantApprovedAhead_isRevokedWhenItsApproverIsLockedFirst() {
        User approver = rig.newcomer();
        String id = alice.ask("request db-admin --reason upgrade --start "
                        + Instant.now().plusSeconds(3600))
                .get("id")
                .asText();
        approver.approve(id);
        rig.peer()
                .approve(admin.ask("lock --person " + approver.name() + " --reason stolen")
                        .get("id")
                        .asText());
        assertThat(rig.event("grant.revoked", "request", id).get("cause").asText())
                .contains("locked out before its start");
        assertThat(alice.ask("grants")).isEmpty();
    }

    @Test
    void standby_closesABreakglassThatItHasNotSeen_forGood() {
        JsonNode opened = alice.breakGlass();
        Path certificate =
                rig.write(alice.name() + "-cert.pub", opened.get("certificate").asText());
        Path data = rig.fresh();
        int port = Rig.freePort();
        Call standby = rig.standby(data, "127.0.0.1:" + port);
        rig.user("carol").via(port).verb("close " + opened.get("id").asText()).refused("not_found");
        assertThat(rig.peer()
                        .via(port)
                        .verb("close " + opened.get("id").asText())
                        .ok())
                .contains("never seen it");
        standby.process.destroy();
        standby.status();
        standby = rig.standby(data, "127.0.0.1:" + port);
        Call call = alice.inRoom()
                .via(port)
                .with("-o", "CertificateFile=" + certificate)
                .ssh("vault-1", "true");
        assertThat(call.status()).isNotZero();
        assertThat(call.err()).doesNotContain("Waiting");
        standby.process.destroy();
    }

    @Test
    void download_stopsWhenItsReaderIsNoLongerOnTheTeam() throws Exception {
        rig.push("policy/reader.yaml", "people:\n" + rig.person("reader", "sre"));
        alice.breakGlass();
        Call loud = alice.inRoom().terminal("vault-1", "head -c 30000000 /dev/zero | tr '\\0' x");
        rig.peer().approve(loud.waitsFor(1));
        loud.ok();
        String session = rig.event("session.ended", "person", alice.name())
                .get("session")
                .asText();
        Path go = rig.fresh();
        List<String> cast = rig.user("reader").line("ssh", "glasskey@" + alice.host(), "cast " + session);
        Call reading = rig.start(Stream.concat(
                                Stream.of(
                                        "sh",
                                        "-c",
                                        "\"$@\" | { head -c 100; until [ -e " + go
                                                + " ]; do sleep 0.1; done; wc -c >&2; }",
                                        "sh"),
                                cast.stream())
                        .toList())
                .shows("version");
        rig.push("policy/reader.yaml", "people:\n" + rig.person("reader", "dev"));
        Thread.sleep(300);
        Files.createFile(go);
        reading.status();
        assertThat(reading.err()).contains("[not_found]").doesNotContainPattern("\\d{8}");
    }
}
