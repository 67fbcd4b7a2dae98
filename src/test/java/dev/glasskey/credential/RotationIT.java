package dev.glasskey.credential;

import static dev.glasskey.cli.InProcessCommand.glasskey;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.node.Node;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.EmbeddedNode;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Sites;
import dev.glasskey.rig.User;
import dev.glasskey.site.Network;
import dev.glasskey.text.Id;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A whole rotation under stock ssh and sshd, on two nodes whose keys are mounted as Kubernetes mounts a Secret. */
class RotationIT {
    private final Rig rig = new Rig();
    private final Path master = rig.box.data().keys();
    private final Path knownHosts = rig.path("known_hosts");

    /** What a node handed out at some step. */
    private record Credentials(String token, Path certificate) {}

    private final class Pod {
        final DataDirectory data = new DataDirectory(rig.fresh(), rig.fresh());
        Node node;
        int port;

        /** Each name is a link through {@code ..data}, which is swapped at once. */
        void mount() throws IOException {
            Path version = Files.createDirectories(data.keys().resolve(".." + Id.random()));
            DurableFiles.copyFiles(master, version);
            for (Path file : DurableFiles.list(version, "")) {
                Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("r--r-----"));
                Path link = data.keys().resolve(file.getFileName());
                if (!Files.isSymbolicLink(link)) {
                    Files.createSymbolicLink(link, Path.of("..data").resolve(file.getFileName()));
                }
            }
            Files.move(
                    Files.createSymbolicLink(data.keys().resolve("..data_tmp"), version.getFileName()),
                    data.keys().resolve("..data"),
                    StandardCopyOption.ATOMIC_MOVE);
        }

        Pod restart() throws IOException {
            stop();
            mount();
            EmbeddedNode started = EmbeddedNode.start(rig.box.site(), data, Clock.systemUTC());
            node = started.node();
            port = started.port();
            return this;
        }

        void stop() {
            Optional.ofNullable(node).ifPresent(Node::close);
        }

        void awaitState(String state) {
            Call.eventually(() -> assertThat(glasskey("audit", "--data", data.root(), "--kind", "key.changed")
                            .ok()
                            .lines())
                    .filteredOn(line -> line.contains("\"state\":\"" + state + "\""))
                    .hasSize(5));
        }

        /** The client knows both nodes by one name, as behind a balancer, and accepts no key that it has not learnt. */
        User client() {
            return rig.user("u0")
                    .via(port)
                    .with(
                            "-oHostKeyAlias=bastion",
                            "-oStrictHostKeyChecking=yes",
                            "-oUpdateHostKeys=yes",
                            "-oGlobalKnownHostsFile=/dev/null",
                            "-oUserKnownHostsFile=" + knownHosts);
        }

        Credentials issue() {
            JsonNode opened = client().breakGlass();
            return new Credentials(
                    opened.get("token").asText(),
                    rig.write(
                            Id.random() + "-cert.pub", opened.get("certificate").asText() + "\n"));
        }

        boolean honoursToken(Credentials shown) {
            return Sites.outcome(() -> node.desk().tokens().authenticate(shown.token(), Network.one(Sandbox.ROOM)))
                    .equals("ok");
        }

        boolean honoursCertificate(Credentials shown) {
            return client().inRoom()
                    .with("-v", "-oCertificateFile=" + shown.certificate())
                    .verb("whoami")
                    .shows("Exit status 0")
                    .err()
                    .lines()
                    .anyMatch(line -> line.contains("Server accepts key") && line.contains("CERT"));
        }
    }

    @AfterEach
    void close() {
        rig.close();
    }

    private void trustOnTarget() {
        rig.write("target-sshd/ca.pub", glasskey("ca", "--keys", master).ok());
    }

    private static void serveEachOther(Pod one, Pod other) {
        for (List<Pod> pair : List.of(List.of(one, other), List.of(other, one))) {
            Credentials issued = pair.get(0).issue();
            assertThat(pair.get(1).honoursToken(issued)).isTrue();
            assertThat(pair.get(1).honoursCertificate(issued)).isTrue();
            assertThat(pair.get(0).client().ssh("open-1", "echo in").ok()).isEqualTo("in\n");
        }
    }

    @Test
    void noOneIsLockedOutAtAnyStep_andTheRetiredKeysOpenNothing() throws IOException {
        String firstAuthority = glasskey("ca", "--keys", master).ok();
        String firstHost = rig.box.hostKey().line();
        Files.writeString(knownHosts, "bastion " + firstHost + "\n");
        Pod live = new Pod().restart();
        Pod restarted = new Pod().restart();
        rig.box.own(live::stop);
        rig.box.own(restarted::stop);
        Credentials early = live.issue();
        Call lasting = live.client().with("-oRekeyLimit=1K").lasting("open-1");
        assertThat(glasskey("keys", "stage", "all", "--keys", live.data.keys()).refused("bad_data"))
                .contains("Rotate a copy");

        glasskey("keys", "stage", "all", "--keys", master).ok();
        trustOnTarget();
        live.mount();
        live.awaitState("staged");
        serveEachOther(live, restarted);
        restarted.restart().client().verb("whoami").ok();
        assertThat(Files.readAllLines(knownHosts)).hasSize(2);

        glasskey("keys", "switch", "all", "--keys", master).ok();
        live.mount();
        live.awaitState("switched");
        assertThat(live.node.hostKey().line()).isNotEqualTo(firstHost);
        serveEachOther(live, restarted);
        restarted.restart();
        assertThat(restarted.honoursToken(early) && restarted.honoursCertificate(early))
                .isTrue();

        glasskey("keys", "retire", "all", "--now", "--keys", master).ok();
        trustOnTarget();
        live.mount();
        live.awaitState("steady");
        serveEachOther(live, restarted);
        assertThat(live.honoursToken(early) || live.honoursCertificate(early)).isFalse();
        assertThat(Files.readString(knownHosts))
                .isEqualTo("bastion " + live.node.hostKey().line() + "\n");
        assertThat(rig.path("target-sshd/ca.pub")).content().hasLineCount(1).isNotEqualTo(firstAuthority);

        // This much input has the old connection exchange keys again, under the host key that it began with.
        assertThat(lasting.type("x".repeat(8192))
                        .shows("x".repeat(8192))
                        .type("still here")
                        .endInput()
                        .ok())
                .endsWith("still here");
        for (Pod pod : List.of(live, restarted)) {
            pod.stop();
            assertThat(glasskey("verify", "--data", pod.data.root(), "--keys", master)
                            .ok())
                    .contains("intact")
                    .doesNotContain("retired");
        }
    }
}
