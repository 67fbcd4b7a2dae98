package dev.glasskey.breakglass;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.hamcrest.Matchers.equalTo;

import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Tmux;
import dev.glasskey.rig.User;
import dev.glasskey.text.Id;
import io.restassured.specification.RequestSpecification;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Sealed secrets. */
class SecretsIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();
    private final String name = "root-" + alice.name();
    private final String secret = "correct horse é " + Id.random();

    private Path seal(String value) {
        int loads = rig.events("site.loaded").size();
        rig.start(List.of(Rig.LAUNCHER, "seal", name, "--site", "site", "--data", "data"))
                .type(value + "\n")
                .endInput()
                .ok();
        Call.eventually(() -> assertThat(rig.events("site.loaded")).hasSizeGreaterThan(loads));
        return rig.path("site/panic-room-config/secret-" + name + ".yaml");
    }

    @Test
    void releasedOnlyInBreakglassWithAPeer_neverOnTheRecord_andDueForRotationUntilResealed() {
        assertThat(seal(secret)).content(UTF_8).doesNotContain("horse");
        alice.inRoom().verb("unseal " + name).refused("no_access");
        String id = alice.breakGlass().get("id").asText();
        alice.verb("unseal " + name).refused("no_access");
        Call denied = alice.inRoom().verb("unseal " + name);
        rig.peer().verb("deny " + denied.waitsFor(1)).ok();
        denied.refused("denied");
        assertThat(alice.verb("secrets").ok()).containsPattern(name + " +sealed");

        Call call = alice.inRoom().verb("unseal " + name);
        alice.inRoom().verb("approve " + call.waitsFor(1)).refused("own_request");
        rig.user("carol").verb("approve " + call.waitsFor(1)).refused("not_an_approver");
        rig.peer().approve(call.waitsFor(1));
        assertThat(call.ok()).isEqualTo(secret + "\n");

        Call piped = alice.inRoom()
                .start("vault-1", "cat; echo '" + secret + "'")
                .type(secret)
                .endInput();
        rig.peer().approve(piped.waitsFor(1));
        assertThat(piped.ok()).isEqualTo(secret + secret + "\n");
        Call typed = alice.terminal("open-1", "echo up; head -n 1").shows("up");
        secret.chars().forEach(key -> typed.type(Character.toString(key)));
        typed.type("\n").ok();
        assertThat(rig.run("grep", "-rl", "horse", rig.data(), "--exclude-dir=db")
                        .status())
                .isEqualTo(1);
        assertThat(rig.event("command.started", "breakglass", id).get("command").asText())
                .isEqualTo("cat; echo '[sealed:" + name + "]'");

        assertThat(alice.verb("secrets").ok()).containsPattern(name + " +must be rotated");
        rig.user("dave").verb("secrets").refused("no_access");
        seal("a new password");
        Call.eventually(() -> assertThat(alice.verb("secrets").ok()).containsPattern(name + " +sealed"));
    }

    @Test
    void overHttp_onceForEachApproval_andNotUnderAnotherName() throws IOException {
        rig.push("panic-room-config/decoy.yaml", Files.readString(seal(secret)).replace(name, "harmless"));
        String token = alice.breakGlass().get("token").asText();
        Supplier<RequestSpecification> inRoom =
                () -> rig.restFrom(Sandbox.ROOM).auth().oauth2(token);
        alice.inRoom().verb("unseal harmless").refused("bad_data");
        String request = inRoom.get()
                .post("secrets/" + name + "/unseal")
                .then()
                .statusCode(200)
                .extract()
                .path("id");
        inRoom.get().post("requests/" + request + "/collect").then().statusCode(409);
        rig.peer().approve(request);
        rig.restFrom(Sandbox.ROOM)
                .auth()
                .oauth2(rig.peer().token())
                .post("requests/" + request + "/collect")
                .then()
                .statusCode(404);
        rig.rest(alice.token()).post("requests/" + request + "/collect").then().statusCode(403);
        inRoom.get()
                .post("requests/" + request + "/collect")
                .then()
                .statusCode(200)
                .body("value", equalTo(secret));
        inRoom.get().post("requests/" + request + "/collect").then().statusCode(403);
    }

    @Test
    void staysOffTheRecord_whenWrappedEncodedOrCut_andAfterARestart() {
        try (var own = new Rig()) {
            String value = "correct-horse-battery-staple-" + Id.random();
            own.start(List.of(Rig.LAUNCHER, "seal", "root", "--site", "site", "--data", "data"))
                    .type(value + "\n")
                    .endInput()
                    .ok();
            own.standby();
            User responder = own.user("u0").inRoom();
            responder.breakGlass();
            Call unsealing = responder.verb("unseal root");
            own.peer().approve(unsealing.waitsFor(1));
            unsealing.ok();
            own.crash();
            own.standby();

            try (var prompt = new Tmux(own, 60, 20, Tmux.ssh(responder, "vault-1")).shows("(breakglass)$")) {
                prompt.press("# " + "x".repeat(20) + value, "Left", "Left", "Enter")
                        .press("exit", "Enter")
                        .shows("ssh ended");
            }
            Path notUtf8 = own.write("not-utf8.sh", "exec \"$@\" \"$(printf 'true \\377')" + value + "\"");
            own.start(Stream.concat(
                                    Stream.of("sh", notUtf8.toString()),
                                    responder.line("ssh", "open-1@" + responder.host()).stream())
                            .toList())
                    .endInput()
                    .ok();
            responder.verb("breakglass --reason the password is " + value).ok();
            responder.verb("x".repeat(55) + value).refused("usage");
            responder.ssh("x".repeat(55) + value, "true").status();
            own.stop();

            assertThat(own.run("grep", "-rlE", "horse|staple", own.data()).status())
                    .isEqualTo(1);
            assertThat(own.events("session.started"))
                    .filteredOn(event -> event.has("command_base64"))
                    .singleElement()
                    .satisfies(event -> assertThat(
                                    new String(event.get("command_base64").binaryValue(), UTF_8))
                            .endsWith("[sealed:root]"));
        }
    }
}
