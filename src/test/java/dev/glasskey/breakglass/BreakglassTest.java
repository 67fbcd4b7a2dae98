package dev.glasskey.breakglass;

import static dev.glasskey.rig.InProcessNode.inRoom;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.InProcessNode;
import dev.glasskey.site.Network;
import dev.glasskey.text.Id;
import dev.glasskey.verb.VerbCall;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BreakglassTest {
    private InProcessNode node;

    @BeforeEach
    void start(@TempDir Path directory) {
        node = new InProcessNode(directory);
    }

    @AfterEach
    void stop() {
        node.close();
    }

    private VerbCall breakGlass() {
        return node.run(inRoom("alice"), "breakglass --reason 'sign-in is down' --for 10m");
    }

    @Test
    void refusedOutsideTheRoomAndToOthers_andEachAttemptIsJournaled() {
        node.run("alice", "breakglass --reason 'from my desk'").refused("not_in_room");
        node.run(inRoom("carol"), "breakglass --reason 'not a responder'").refused("not_a_responder");
        node.run(inRoom("alice"), "breakglass --reason x --for 2h").refused("too_long");

        List<JsonNode> refused = node.events(Kind.BREAKGLASS_REFUSED);
        assertThat(refused.get(0).get("address").asText()).isEqualTo("203.0.113.9");
        assertThat(refused.get(0).get("reason").asText()).isEqualTo("from my desk");
        assertThat(refused.get(1).get("person").asText()).isEqualTo("carol");
        assertThat(refused.get(1).get("code").asText()).isEqualTo("not_a_responder");
    }

    @Test
    void itOpensWhatTheRulesDoNot_toItsOwnKey_inTheRoom_untilItExpires() {
        breakGlass().ok();
        assertThat(node.access(inRoom("alice"), "vault-1")).isEqualTo("breakglass");
        assertThat(node.access(inRoom("alice"), "open-1")).isEqualTo("allow");
        assertThat(node.access("alice", "vault-1")).isEqualTo("no_access");
        assertThat(node.access(inRoom("bob"), "vault-1")).isEqualTo("no_access");

        node.clock.advance(Duration.ofMinutes(10));
        assertThat(node.access(inRoom("alice"), "vault-1")).isEqualTo("no_access");
        assertThat(node.events(Kind.BREAKGLASS_CLOSED))
                .singleElement()
                .returns("expired", event -> event.get("cause").asText());
    }

    @Test
    void lockOnTheTokenThatOpenedIt_closesIt() {
        JsonNode token = node.run("alice", "token").json();
        Caller bearer =
                node.node.desk().tokens().authenticate(token.get("token").asText(), Network.one(InProcessNode.ROOM));
        node.run(bearer, "breakglass --reason x").ok();

        node.run("adam", "lock --token " + token.get("id").asText() + " --reason leaked")
                .ok();

        assertThat(node.access(inRoom("alice"), "vault-1")).isEqualTo("no_access");
        assertThat(node.events(Kind.BREAKGLASS_CLOSED)).hasSize(1);
    }

    @Test
    void closing_isForResponders_andLeavesAReviewForSomeoneElse() {
        String id = breakGlass().id();
        node.run("carol", "close " + id).refused("not_a_responder");
        node.run("carol", "sign " + id + " --note early").refused("still_open");

        node.run("bob", "close " + id).ok();

        assertThat(node.access(inRoom("alice"), "vault-1")).isEqualTo("no_access");
        assertThat(node.run("carol", "reviews").ok()).contains(id);
        node.run("alice", "sign " + id + " --note fine").refused("own_request");
        node.run("dave", "sign " + id + " --note fine").refused("not_found");
        node.run("carol", "sign " + id + " --note fine").ok();
        assertThat(node.run("carol", "reviews").ok()).doesNotContain(id);
    }

    @Test
    void itsId_isNotTakenForThatOfARequestMadeInIt() {
        String glass = breakGlass().id();
        Id request = Id.random();
        node.node
                .journals()
                .own()
                .record(inRoom("alice")
                        .event(Kind.REQUEST_OPENED)
                        .with(Field.REQUEST, request)
                        .with(Field.REQUEST_KIND, "command")
                        .with(Field.REQUESTER, "alice")
                        .with(Field.BREAKGLASS, new Id(glass))
                        .with(Field.COMMAND, "uptime"));

        Call.eventually(
                () -> assertThat(node.run("alice", "show " + request).ok()).contains("uptime"));
        node.run("alice", "show " + glass).refused("not_found");
    }
}
