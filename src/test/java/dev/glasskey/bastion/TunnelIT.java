package dev.glasskey.bastion;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.EchoServer;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Forwarding is off unless a rule names the port. */
class TunnelIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer().with("-o", "LogLevel=INFO");
    private EchoServer echo;

    @BeforeEach
    void listen() throws IOException {
        echo = new EchoServer(rig.tunnelPort);
    }

    @AfterEach
    void stop() throws IOException {
        echo.close();
    }

    @Test
    void namedPort_isReachedByW_andJournaledWithByteCounts() {
        byte[] sent = new byte[5_000_000];
        new Random(5).nextBytes(sent);
        Call call = alice.with("-W", "localhost:" + rig.tunnelPort)
                .start("open-1")
                .send(sent)
                .endInput();
        call.ok();
        assertThat(call.bytes()).isEqualTo(sent);
        JsonNode ended = rig.event("session.ended", "person", alice.name());
        assertThat(List.of(
                        ended.get("port"),
                        ended.at("/stdin/bytes"),
                        ended.at("/stdout/bytes"),
                        ended.at("/stdout/kept")))
                .map(JsonNode::asInt)
                .containsExactly(rig.tunnelPort, sent.length, sent.length, 0);
    }

    @Test
    void namedPort_isReachedByL_andCutAtExpiry() throws IOException {
        int local = Rig.freePort();
        Call forwarder = alice.with("-N", "-L", "127.0.0.1:" + local + ":db-1:" + rig.tunnelPort)
                .start("glasskey");
        Call.eventually(() -> assertThat(
                        rig.run("bash", "-c", ": < /dev/tcp/127.0.0.1/" + local).status())
                .isZero());
        forwarder.shows("[no_access]");
        alice.grant("4s");
        try (var socket = new Socket(InetAddress.getLoopbackAddress(), local)) {
            socket.setSoTimeout(30_000);
            socket.getOutputStream().write(42);
            assertThat(socket.getInputStream().readAllBytes()).containsExactly(42);
        }
        assertThat(rig.event("session.ended", "person", alice.name())
                        .get("code")
                        .asText())
                .isEqualTo("access_ended");
        forwarder.process.destroy();
    }

    @Test
    void otherPortsOtherHostsAndTheTargetsOwnSshd_areRefusedWithAReason() {
        alice.with("-W", "localhost:" + rig.sshd.port)
                .start("open-1")
                .shows("A tunnel to port " + rig.sshd.port + " on open-1 is denied");
        alice.with("-W", "127.0.0.5:" + rig.tunnelPort)
                .start("open-1")
                .shows("A tunnel reaches only the target itself");
        alice.with("-W", "open-1:" + rig.sshd.port).start("glasskey").shows("[no_access]");
        alice.breakGlass();
        alice.inRoom()
                .with("-W", "localhost:" + rig.tunnelPort)
                .start("vault-1")
                .shows("there are none in breakglass");
        assertThat(rig.events("session.started", "person", alice.name())).isEmpty();
    }

    @Test
    void closedPort_isSaid() throws IOException {
        echo.close();
        alice.with("-W", "localhost:" + rig.tunnelPort)
                .start("open-1")
                .shows("did not open a tunnel to port " + rig.tunnelPort + ": Connection refused");
    }

    @Test
    void agentX11AndRemoteForwarding_areRefusedWithAReason() {
        Path agent = rig.fresh();
        Call running = rig.run("ssh-agent", "-D", "-a", agent);
        Call.eventually(() -> assertThat(agent).exists());
        User eager = alice.with(
                "-A",
                "-Y",
                "-o",
                "IdentityAgent=" + agent,
                "-o",
                "XAuthLocation=/nonexistent",
                "-R",
                "127.0.0.1:0:127.0.0.1:" + rig.tunnelPort);
        Call call = rig.start(
                        eager.line("ssh", "open-1@127.0.0.1", "echo \"[$SSH_AUTH_SOCK$DISPLAY]\""),
                        Map.of("DISPLAY", ":77"))
                .endInput();
        assertThat(call.ok()).isEqualTo("[]\n");
        assertThat(call.err()).contains("Agent forwarding is off", "X11 forwarding is off", "Remote forwarding is off");
        running.process.destroy();
    }
}
