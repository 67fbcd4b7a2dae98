package dev.glasskey.connector.directory;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.KubernetesService;
import dev.glasskey.rig.SelfSigned;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class KubernetesTest extends ReconcilerFixture {
    @Test
    void subjects_comeAndGo_overTls_withARotatingToken_andNoOtherChangeIsLost() throws IOException {
        SelfSigned tls = SelfSigned.in(root);
        try (var cluster = new KubernetesService(tls)) {
            Path token = Files.writeString(root.resolve("token"), cluster.token + "\n");
            cluster.create("prod/dba");
            cluster.create("cluster:break:glass");
            directory(
                    "type: kubernetes, url: \"%s\", token_file: %s, ca_file: %s, account: \"oidc:{name}\""
                            .formatted(cluster.url(), token, tls.certificate()),
                    "db-admin: [prod/dba, \"cluster:break:glass\"]");
            var raced = new AtomicBoolean();
            cluster.override = request -> {
                if (request.method().equals("PUT") && request.path().endsWith("dba") && !raced.getAndSet(true)) {
                    cluster.byHand("prod/dba", "Group", "oidc:alice");
                }
                return null;
            };
            want("alice");
            assertThat(status("alice")).isEqualTo("confirmed");
            assertThat(cluster.subjects("prod/dba")).containsExactly("Group oidc:alice", "User oidc:alice");
            assertThat(cluster.subjects("cluster:break:glass")).containsExactly("User oidc:alice");

            cluster.token = "rotated";
            want();
            assertThat(status("alice")).isEqualTo("removal pending: it answered 401 (Unauthorized)");
            Files.writeString(token, "rotated");
            after(Duration.ofSeconds(1));
            assertThat(cluster.subjects("prod/dba")).containsExactly("Group oidc:alice");
            assertThat(cluster.subjects("cluster:break:glass")).isEmpty();
            assertThat(cluster.binding("prod/dba").at("/metadata/labels/team").asText())
                    .isEqualTo("sre");
        }
    }

    @Test
    void aSubjectThatSomeoneElseAddsFirst_isTheirs_andAMissingBindingHoldsNoOtherBack() {
        try (var cluster = new KubernetesService()) {
            cluster.create("prod/dba");
            directory(cluster.settings(), "db-admin: [prod/dba, prod/absent]");
            cluster.override = request -> {
                if (request.method().equals("PUT")) {
                    cluster.byHand("prod/dba", "User", "alice@example.org");
                }
                return null;
            };
            want("alice");
            assertThat(status("alice")).startsWith("pending: it has no group prod/absent");
            want();
            assertThat(cluster.subjects("prod/dba")).containsExactly("User alice@example.org");
        }
    }
}
