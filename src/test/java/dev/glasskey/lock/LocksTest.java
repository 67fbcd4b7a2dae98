package dev.glasskey.lock;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.InProcessNode;
import dev.glasskey.rig.Sites;
import dev.glasskey.verb.VerbCall;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LocksTest {
    private InProcessNode node;

    @BeforeEach
    void start(@TempDir Path directory) {
        node = new InProcessNode(directory);
    }

    @AfterEach
    void stop() {
        node.close();
    }

    private VerbCall lock(String by, String what) {
        return node.run(by, "lock " + what + " --reason doubt");
    }

    @Test
    void lockThatWouldStopNoOne_isRefused() {
        assertThat(lock("adam", "--person daev").refused("not_found")).contains("Did you mean 'dave'?");
        lock("adam", "--target db-9").refused("not_found");
        lock("adam", "--token 2222-2222").refused("not_found");
        lock("adam", "--key " + Sites.key("nobody").fingerprint()).refused("not_found");
        lock("adam", "--key ssh-ed25519").refused("usage");
        lock("adam", "--person dave --target db-1").refused("usage");
        node.run("adam", "unlock 2222-2222 --reason x").refused("not_found");
    }

    @Test
    void timedLock_saysWhenItEnds_andDoes() {
        lock("adam", "--person carol --for 5m").ok();
        assertThat(node.run("carol", "whoami").refused("locked")).contains("It ends at 2026-03-01T12:05:00Z");
        node.clock.advance(Duration.ofMinutes(5));
        assertThat(node.access("carol", "open-1")).isEqualTo("allow");
    }

    @Test
    void itsSubject_canLockWhoeverAsked_butNeitherVoidTheRequestNorLockItsVoters() {
        String against = lock("adam", "--person alice").id();

        assertThat(lock("alice", "--person adam").state()).isEqualTo("approved");
        assertThat(lock("alice", "--person ada").state()).isEqualTo("pending");

        assertThat(node.run("ada", "approve " + against).state()).isEqualTo("approved");
        assertThat(node.access("alice", "open-1")).isEqualTo("locked");
    }

    @Test
    void askingToLockAResponder_shieldsNoOneFromThem() {
        assertThat(lock("adam", "--person alice").state()).isEqualTo("pending");

        assertThat(lock("alice", "--person dave").state()).isEqualTo("approved");
        assertThat(lock("alice", "--key " + Sites.key("adam").fingerprint()).state())
                .isEqualTo("approved");
        node.run("adam", "whoami").refused("locked");
    }

    @Test
    void lifting_takesTwo_andWhoeverPlacedItHasNoVeto() {
        String lock = lock("adam", "--target open-1").id();
        String unlock =
                node.run("alice", "unlock " + lock + " --reason rebuilt").id();
        node.run("alice", "approve " + unlock).refused("own_request");
        node.run("adam", "deny " + unlock).refused("own_request");
        assertThat(node.access("carol", "open-1")).isEqualTo("locked");

        node.run("bob", "approve " + unlock).ok();
        assertThat(node.access("carol", "open-1")).isEqualTo("allow");
    }
}
