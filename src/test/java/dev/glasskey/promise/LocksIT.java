package dev.glasskey.promise;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.io.IOException;
import java.nio.file.Files;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Locks come before everything, cut live use, and need neither a database nor a policy. */
class LocksIT {
    private static String lock(User by, String what) {
        JsonNode lock = by.ask("lock " + what + " --reason 'laptop was stolen'");
        assertThat(lock.get("state").asText()).isEqualTo("approved");
        return lock.get("id").asText();
    }

    private static String pending(User by, String line) {
        JsonNode request = by.ask(line + " --reason checked");
        assertThat(request.get("state").asText()).isEqualTo("pending");
        return request.get("id").asText();
    }

    @Test
    void responder_isLockedOutByTwo_cannotVetoIt_andLosesEverythingAtOnce() {
        Rig rig = Rig.shared();
        User alice = rig.newcomer();
        User adam = rig.user("adam");
        String token = alice.token();
        String voted = rig.newcomer().request("two-keys", "10m");
        alice.approve(voted);
        alice.breakGlass();
        Call shell = alice.lasting("open-1");
        Call emergency = alice.inRoom().start("vault-1", "echo up; exec sleep 600");
        rig.peer().approve(emergency.waitsFor(1));
        emergency.shows("up\n");

        String id = pending(adam, "lock --person " + alice.name());
        adam.verb("approve " + id).refused("own_request");
        rig.user("audrey").verb("approve " + id).refused("not_an_approver");
        alice.verb("deny " + id).refused("not_an_approver");
        assertThat(alice.verb("pending").ok()).doesNotContain(id);
        assertThat(shell.process.isAlive()).isTrue();
        rig.peer().approve(id);

        assertThat(shell.refused("access_ended")).contains("locked out");
        emergency.refused("access_ended");
        assertThat(alice.ssh("open-1", "true").refused("locked")).doesNotContain("checked");
        alice.inRoom().ssh("vault-1", "true").refused("locked");
        alice.inRoom().verb("breakglass --reason again").refused("locked");
        rig.rest(token).get("whoami").then().statusCode(403).body("code", org.hamcrest.Matchers.equalTo("locked"));
        assertThat(rig.peer().ask("approve " + voted).get("state").asText()).isEqualTo("pending");

        String unlock = pending(adam, "unlock " + id);
        adam.verb("approve " + unlock).refused("own_request");
        alice.verb("approve " + unlock).refused("locked");
        String second = pending(rig.peer(), "unlock " + id);
        adam.verb("deny " + second).refused("own_request");
        rig.peer().verb("revoke " + second).ok();
        rig.user("ada").approve(unlock);
        alice.ssh("open-1", "true").ok();
        assertThat(rig.event("lock.lifted", "lock", id).get("approvers").toString())
                .contains("ada");
    }

    @Test
    void token_isLockedWithAllThatWasGotWithIt_andABreakglassByTwo() {
        Rig rig = Rig.shared();
        User alice = rig.newcomer();
        JsonNode first = alice.ask("token");
        String child = rig.rest(first.get("token").asText()).post("tokens").path("token");
        String unrelated = alice.token();
        lock(rig.user("adam"), "--token " + first.get("id").asText());
        assertThat(Stream.of(first.get("token").asText(), child, unrelated)
                        .map(token -> rig.rest(token).get("whoami").statusCode()))
                .containsExactly(403, 403, 200);

        JsonNode glass = alice.breakGlass();
        rig.user("ada")
                .approve(pending(
                        rig.user("adam"), "lock --token " + glass.get("id").asText()));
        String lock = rig.event("lock.placed", "name", glass.get("id").asText())
                .get("lock")
                .asText();
        String unlock = pending(rig.user("adam"), "unlock " + lock);
        alice.verb("approve " + unlock).refused("not_an_approver");
        rig.user("adam").verb("revoke " + unlock).ok();
        rig.restFrom(Sandbox.ROOM)
                .auth()
                .oauth2(glass.get("token").asText())
                .get("whoami")
                .then()
                .statusCode(403);
        alice.inRoom().ssh("vault-1", "true").refused("no_access");
        alice.ssh("open-1", "true").ok();
    }

    @Test
    void withNoDatabase_locksHold_reachANodeWithTheSameKeys_andOutliveACrashOnAFullDisk() throws IOException {
        try (var rig = new Rig()) {
            rig.standby();
            int otherPort = Rig.freePort();
            rig.standby(rig.path("other-data"), Sandbox.HERE + ":" + otherPort);
            User carol = rig.user("carol");
            User responder = rig.user("u0");
            Call here = carol.lasting("open-1");
            Call there = carol.via(otherPort).lasting("open-1");
            lock(rig.peer(), "--key " + carol.ask("whoami").get("key").asText());
            here.refused("access_ended");
            there.refused("access_ended");

            lock(rig.peer(), "--person dave --for 2s");
            rig.user("dave").verb("whoami").refused("locked");
            Call.eventually(() -> rig.user("dave").verb("whoami").ok());

            rig.run("prlimit", "--pid", rig.node().process.pid(), "--fsize=0:").ok();
            String target = lock(rig.peer(), "--target vault-1");
            rig.crash();
            rig.write("site/policy/rules.yaml", "rules: [");
            Files.delete(rig.box.data().snapshot().resolve("policy.json"));
            rig.standby();

            responder.breakGlass();
            responder.inRoom().ssh("vault-1", "true").refused("locked");
            assertThat(rig.peer().ask("locks").findValuesAsText("subject")).containsExactly("key", "target");
            rig.peer().approve(pending(responder, "unlock " + target));
            assertThat(rig.approved(responder.inRoom(), "vault-1", "echo in")).isEqualTo("in\n");
        }
    }
}
