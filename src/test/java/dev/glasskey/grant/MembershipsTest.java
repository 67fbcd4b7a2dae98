package dev.glasskey.grant;

import static dev.glasskey.rig.InProcessNode.inRoom;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.journal.Kind;
import dev.glasskey.rig.InProcessNode;
import dev.glasskey.rig.Sites;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MembershipsTest {
    private InProcessNode node;

    @BeforeEach
    void start(@TempDir Path directory) {
        node = new InProcessNode(directory);
    }

    @AfterEach
    void stop() {
        node.close();
    }

    private String request(String group) {
        return node.run("alice", "request " + group + " --for 10m --reason lagging")
                .id();
    }

    @Test
    void quorum_needsDistinctPeers_andTheClockStartsAtTheLastApproval() {
        String id = request("two-keys");
        node.run("alice", "approve " + id).refused("own_request");
        node.run("dave", "approve " + id).refused("not_an_approver");
        assertThat(node.run("bob", "approve " + id).state()).isEqualTo("pending");
        node.run("bob", "approve " + id).refused("already_voted");
        assertThat(node.access("alice", "db-1")).isEqualTo("no_access");

        node.clock.advance(Duration.ofMinutes(3));
        JsonNode granted = node.run(
                        "carol", "approve " + id.toUpperCase(Locale.ROOT).replace("-", ""))
                .json();

        assertThat(Instant.parse(granted.get("expires").asText())).isEqualTo(Sites.NOON.plus(Duration.ofMinutes(13)));
        assertThat(node.access("alice", "db-1")).isEqualTo("allow");
        assertThat(node.run("alice", "grants").json().get(0).get("state").asText())
                .isEqualTo("active");
        assertThat(node.run("alice", "targets").ok()).containsPattern("db-1.* allow.*until");
    }

    @Test
    void grant_endsOnTheSecond_andIsJournaledOnce() {
        node.run("bob", "approve " + request("db-admin")).ok();
        node.clock.advance(Duration.ofSeconds(599));
        assertThat(node.access("alice", "db-1")).isEqualTo("allow");
        node.clock.advance(Duration.ofSeconds(1));
        assertThat(node.access("alice", "db-1")).isEqualTo("no_access");
        node.node.sweep();
        assertThat(node.events(Kind.GRANT_EXPIRED)).hasSize(1);
    }

    @Test
    void revoking_isForTheHolderAndTheApprovers() {
        String pending = request("db-admin");
        node.run("bob", "revoke " + pending).refused("still_open");
        assertThat(node.run("alice", "revoke " + pending).state()).isEqualTo("withdrawn");

        String grant = request("db-admin");
        node.run("bob", "approve " + grant).ok();
        node.run("dave", "revoke " + grant).refused("not_an_approver");
        assertThat(node.run("dave", "grants --all").json()).isEmpty();
        assertThat(node.run("bob", "grants --all").ok()).contains(grant);
        node.run("bob", "revoke " + grant).ok();
        node.run("alice", "revoke " + grant).refused("already_ended");
    }

    @Test
    void panicRoomOnlyGroup_isRequestedAndUsedFromARoom() {
        node.run("alice", "request in-room --reason x").refused("not_in_room");
        node.run(
                        "bob",
                        "approve "
                                + node.run(inRoom("alice"), "request in-room --reason x")
                                        .id())
                .ok();
        assertThat(node.access(inRoom("alice"), "db-1")).isEqualTo("allow");
        assertThat(node.access("alice", "db-1")).isEqualTo("no_access");
    }

    @Test
    void badRequest_namesTheCause_andChangesNothing() {
        assertThat(node.run("alice", "request db-admin --for soon --reason x").refused("usage"))
                .contains("'soon' is not a duration");
        assertThat(node.run("alice", "request db-admin --for 5h --reason x").refused("too_long"))
                .contains("4h at most");
        assertThat(node.run("alice", "request db-admn --reason x").refused("not_found"))
                .contains("Did you mean 'db-admin'?");
        assertThat(node.run("alice", "request db-admin --reason ' '").refused("usage"))
                .contains("empty");
        assertThat(node.run("alice", "request db-admin --reason " + "x".repeat(1001))
                        .refused("too_large"))
                .contains("1000");
        node.run("alice", "approve 2222-2222").refused("not_found");
        node.run("dave", "request db-admin --reason x").refused("not_eligible");
        assertThat(node.run("alice", "grants").json()).isEmpty();
    }
}
