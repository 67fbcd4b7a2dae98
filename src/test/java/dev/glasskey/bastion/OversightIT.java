package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import org.junit.jupiter.api.Test;

/** Listing, watching and killing live sessions. */
class OversightIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();
    private final User peer = rig.peer();

    @Test
    void watcher_seesLiveOutput_cannotType_andTheWatchedIsTold() {
        Call live = alice.lasting("open-1");
        String id = alice.session();
        Call watcher = peer.terminal("glasskey", "watch " + id);
        live.shows("peer is watching this session");
        watcher.type("injected\n");
        live.type("hello \033]52;c;ZXZpbA==\007there\n");
        assertThat(watcher.shows("hello there").out()).doesNotContain("]52");
        assertThat(live.endInput().ok()).doesNotContain("injected");
        watcher.shows("The session has ended").ok();
        assertThat(rig.event("session.watched", "session", id).get("person").asText())
                .isEqualTo("peer");
    }

    @Test
    void watcherThatStopsReading_doesNotHoldTheSessionUp() {
        Call live = alice.start(
                        "open-1",
                        "echo up; read go; head -c 100000000 /dev/zero | tr '\\0' x; echo; echo done$((1)); cat")
                .shows("up");
        Call watcher = peer.start("glasskey", "watch " + alice.session());
        live.shows("is watching");
        rig.run("kill", "-STOP", watcher.process.pid()).ok();
        assertThat(live.type("go\n").endInput().ok()).endsWith("done1\n");
        rig.run("kill", "-CONT", watcher.process.pid()).ok();
        assertThat(watcher.ok()).contains("bytes skipped");
    }

    @Test
    void kill_endsOneSession_andSaysWhoAndWhy() {
        Call doomed = alice.lasting("open-1");
        String id = alice.session();
        Call spared = alice.lasting("open-1");
        peer.verb("kill " + id + " --reason wrong window").ok();
        assertThat(doomed.refused("killed")).contains("peer ended this session: wrong window");
        spared.endInput().ok();
        assertThat(rig.event("session.killed", "session", id).get("owner").asText())
                .isEqualTo(alice.name());
    }

    @Test
    void someoneWithNoPartInIt_cannotSeeWatchOrKillIt() {
        Call live = alice.lasting("open-1");
        String id = alice.session();
        User dave = rig.user("dave");
        assertThat(peer.verb("sessions").ok()).contains(id);
        assertThat(dave.verb("sessions").ok()).doesNotContain(id);
        dave.verb("watch " + id).refused("not_found");
        dave.verb("kill " + id).refused("not_found");
        live.endInput().ok();
    }

    @Test
    void overHttp() throws IOException {
        Call live = alice.lasting("open-1");
        String id = alice.session();
        String token = peer.token();
        assertThat(rig.rest(token).get("sessions").jsonPath().getList("id")).contains(id);
        try (var lines = new BufferedReader(new InputStreamReader(
                rig.rest(token).get("sessions/" + id + "/watch").asInputStream(), UTF_8))) {
            live.shows("is watching").type("seen\n").shows("seen");
            rig.rest(token).post("sessions/" + id + "/kill").then().statusCode(200);
            assertThat(lines.lines()).anyMatch(line -> line.contains("\"output\":\"seen\\n\""));
        }
        live.refused("killed");
    }
}
