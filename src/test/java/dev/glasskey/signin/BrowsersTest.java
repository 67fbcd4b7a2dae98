package dev.glasskey.signin;

import static dev.glasskey.rig.InProcessNode.inRoom;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.InProcessNode;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Network;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BrowsersTest {
    private static final InetAddress DESK = Network.one("203.0.113.9");
    private static final InetAddress ROOM = Network.one(InProcessNode.ROOM);

    private InProcessNode node;
    private Browsers browsers;

    @BeforeEach
    void start(@TempDir Path directory) {
        node = new InProcessNode(directory);
        browsers = node.node.desk().browsers();
    }

    @AfterEach
    void stop() {
        node.close();
    }

    private static String codeOf(JsonNode link) {
        return link.get("url").asText().replaceFirst(".*code=", "");
    }

    private String signIn() {
        return browsers.byLink(codeOf(node.run("alice", "login").json()), DESK);
    }

    @Test
    void link_worksOnce_withinFiveMinutes() {
        String code = codeOf(node.run("alice", "login").json());
        String late = codeOf(node.run("alice", "login").json());

        assertThat(browsers.check(browsers.byLink(code, DESK), DESK)
                        .orElseThrow()
                        .caller()
                        .name())
                .isEqualTo("alice");
        assertThat(Sites.outcome(() -> browsers.byLink(code, DESK))).isEqualTo("not_authenticated");
        node.clock.advance(Duration.ofMinutes(5));
        assertThat(Sites.outcome(() -> browsers.byLink(late, DESK))).isEqualTo("not_authenticated");
    }

    @Test
    void browser_lastsEightHours_orUntilItSignsOut() {
        String leaving = signIn();
        String staying = signIn();
        browsers.signOut(leaving);
        node.clock.advance(Duration.ofHours(8).minusSeconds(1));
        assertThat(browsers.check(leaving, DESK)).isEmpty();
        assertThat(browsers.check(staying, DESK)).isPresent();
        node.clock.advance(Duration.ofSeconds(1));
        assertThat(browsers.check(staying, DESK)).isEmpty();
    }

    @Test
    void lockOnTheLink_reachesTheBrowserThatItLetIn() {
        JsonNode link = node.run("alice", "login").json();
        String cookie = browsers.byLink(codeOf(link), DESK);
        node.run("adam", "lock --token " + link.get("id").asText() + " --reason forwarded")
                .ok();
        assertThat(Sites.outcome(() -> browsers.check(cookie, DESK))).isEqualTo("locked");
    }

    @Test
    void atTheLimit_theOldestBrowserMakesRoom() {
        List<String> cookies = Stream.generate(this::signIn).limit(21).toList();
        assertThat(cookies)
                .filteredOn(cookie -> browsers.check(cookie, DESK).isEmpty())
                .containsExactly(cookies.get(0));
    }

    @Test
    void breakglassToken_signsInFromTheRoomAlone_andAnOrdinaryTokenNever() {
        String token = node.run(inRoom("alice"), "breakglass --reason x")
                .json()
                .get("token")
                .asText();
        String ordinary = node.run("alice", "token").json().get("token").asText();
        String cookie = browsers.byBreakglassToken(token, ROOM);

        assertThat(browsers.check(cookie, ROOM)).isPresent();
        assertThat(Sites.outcome(() -> browsers.check(cookie, DESK))).isEqualTo("not_in_room");
        assertThat(Sites.outcome(() -> browsers.byBreakglassToken(token, DESK))).isEqualTo("not_in_room");
        assertThat(Sites.outcome(() -> browsers.byBreakglassToken(ordinary, ROOM)))
                .isEqualTo("not_authenticated");
    }
}
