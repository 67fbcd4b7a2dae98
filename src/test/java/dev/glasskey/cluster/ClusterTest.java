package dev.glasskey.cluster;

import static dev.glasskey.rig.InProcessNode.inRoom;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.journal.Kind;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.InProcessNode;
import dev.glasskey.rig.ManualClock;
import dev.glasskey.rig.MemoryDatabase;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Network;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes in this process, with their real threads, on a database in memory. */
class ClusterTest {
    private final MemoryDatabase database = new MemoryDatabase();
    private InProcessNode a;
    private InProcessNode b;

    @BeforeEach
    void start(@TempDir Path directory) {
        var clock = new ManualClock();
        a = new InProcessNode(directory, clock, database, "a");
        b = new InProcessNode(directory, clock, database, "b");
        Stream.of(a, b)
                .forEach(node -> Call.eventually(
                        () -> assertThat(node.run("audrey", "nodes").json().findValuesAsText("name"))
                                .containsExactly("a", "b")));
    }

    @AfterEach
    void stop() {
        a.close();
        b.close();
    }

    @Test
    void request_isAnsweredOnAnotherNode_underTheSameChecks_andCountedWhereItWaits() {
        String id = a.run("adam", "lock --person alice --reason doubt").id();
        b.run("adam", "approve " + id).refused("own_request");
        b.run("alice", "deny " + id).refused("not_an_approver");

        b.run("bob", "approve " + id).ok();

        Call.eventually(() -> assertThat(b.access("alice", "open-1")).isEqualTo("locked"));
        assertThat(a.events(Kind.REQUEST_APPROVED)).hasSize(1);
        assertThat(b.events(Kind.REQUEST_APPROVED)).isEmpty();
    }

    @Test
    void breakglass_holdsOnBoth_untilEitherClosesIt() {
        String id = a.run(inRoom("alice"), "breakglass --reason x").id();
        Call.eventually(() -> assertThat(b.access(inRoom("alice"), "vault-1")).isEqualTo("breakglass"));
        b.run("bob", "close " + id).ok();
        Call.eventually(() -> assertThat(a.access(inRoom("alice"), "vault-1")).isEqualTo("no_access"));
    }

    @Test
    void lockPlacedWhileTheDatabaseIsAway_warns_andSpreadsWhenItIsBack() {
        database.setUp(false);
        assertThat(a.run("adam", "lock --person carol --reason x").ok()).contains("holds only on this node");
        assertThat(a.access("carol", "open-1")).isEqualTo("locked");
        assertThat(b.access("carol", "open-1")).isEqualTo("allow");

        database.setUp(true);
        Call.eventually(() -> assertThat(b.access("carol", "open-1")).isEqualTo("locked"));
    }

    @Test
    void signInLink_isSpentOnceAcrossNodes() {
        String code = a.run("alice", "login").json().get("url").asText().replaceFirst(".*code=", "");
        Call.eventually(
                () -> assertThat(b.node.desk().browsers().ownerOfLink(code)).contains("alice"));

        assertThat(Stream.of(b, a)
                        .map(node -> Sites.outcome(
                                () -> node.node.desk().browsers().byLink(code, Network.one("203.0.113.9")))))
                .containsExactly("ok", "not_authenticated");
    }
}
