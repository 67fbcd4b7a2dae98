package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Sshd;
import dev.glasskey.rig.Tmux;
import dev.glasskey.rig.User;
import dev.glasskey.site.Network;
import dev.glasskey.text.Sha256;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The faults that users of other bastions report. */
class RelayIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();

    @Test
    void exitStatus_isAlwaysTheTargets_alsoWhenBothStreamsEndFirst() {
        assertThat(Stream.generate(() -> alice.ssh("open-1", "exit 5"))
                        .limit(20)
                        .toList())
                .allMatch(call -> call.status() == 5);
        assertThat(alice.ssh("open-1", "exec >&- 2>&-; sleep 0.5; exit 6").status())
                .isEqualTo(6);
        alice.with("-s").ssh("open-1", "sftp").ok();
    }

    @Test
    void earlyInput_isKept_itsEndIsPassed_andOutputGoesOn() {
        assertThat(alice.start("open-1", "sleep 0.5; wc -l; sleep 0.2; echo after")
                        .type("a\nb\n")
                        .endInput()
                        .ok())
                .isEqualTo("2\nafter\n");
    }

    @Test
    void stderr_staysApart_andIsDrained() {
        Call call = alice.ssh("open-1", "head -c 10000000 /dev/zero >&2; echo out");
        assertThat(call.ok()).isEqualTo("out\n");
        assertThat(call.err()).hasSize(10_000_000);
    }

    @Test
    void readerThatStops_endsTheCommand() {
        assertThat(rig.run("sh", "-c", Tmux.ssh(alice, "open-1") + " yes | head -n 1")
                        .ok())
                .isEqualTo("y\n");
    }

    @Test
    void controlMaster_keepsChannelsApart_andEachIsAuthorizedAfresh() {
        rig.push(
                "policy/rated.yaml",
                "rules: [{name: rated, groups: [sre], targets: [spare-1], then: allow, rate: {commands: 21, per: 1h}}]");
        User shared = alice.with("-o", "ControlMaster=auto", "-o", "ControlPath=" + rig.fresh());
        Call master = shared.lasting("spare-1");
        List<Call> calls = IntStream.range(0, 20)
                .mapToObj(n -> shared.ssh("spare-1", "echo " + n))
                .toList();
        assertThat(calls)
                .map(Call::ok)
                .containsExactlyElementsOf(
                        IntStream.range(0, 20).mapToObj(n -> n + "\n").toList());
        assertThat(shared.ssh("spare-1", "true").refused("too_many")).contains("21 commands on spare-1 in 1h");
        rig.newcomer().ssh("spare-1", "true").ok();
        assertThat(rig.events("session.started", "person", alice.name()))
                .hasSize(21)
                .map(event -> event.get("connection").asText())
                .containsOnly(rig.event("session.started", "person", alice.name())
                        .get("connection")
                        .asText());
        master.endInput().ok();
        rig.push("policy/rated.yaml", "");
    }

    @Test
    void binary_survivesRekeysOnBothLegs() {
        rig.push(
                "bastion/rekey.yaml",
                "targets:\n"
                        + new Sshd(rig, "rekeying", rig.box.authority().line(), false, "RekeyLimit 3M\n")
                                .entry("open-rekey"));
        byte[] sent = new byte[13_000_000];
        new Random(1).nextBytes(sent);
        Call call = alice.with("-o", "RekeyLimit=4M")
                .start("open-rekey", "cat")
                .send(sent)
                .endInput();
        assertThat(call.status()).isZero();
        assertThat(Sha256.of(call.bytes())).isEqualTo(Sha256.of(sent));
    }

    @Test
    void terminal_startsWithItsSizeAndModes_andFollowsAResize() {
        try (var terminal = new Tmux(rig, 133, 41, "stty intr ^G; " + Tmux.ssh(alice, "open-1"))) {
            terminal.press("stty -a | head -n 2", "Enter")
                    .shows("rows 41; columns 133")
                    .shows("intr = ^G");
            terminal.resize(101, 33);
            Call.eventually(() ->
                    assertThat(terminal.press("stty size", "Enter").screen()).contains("33 101"));
            terminal.press("echo on$((1)); sleep 300", "Enter")
                    .shows("on1")
                    .press("C-g")
                    .press("exit 8", "Enter")
                    .shows("ssh ended with 8");
        }
        String session = rig.event("session.ended", "person", alice.name())
                .get("session")
                .asText();
        assertThat(rig.local("replay", session, "--data", rig.data(), "--asciicast")
                        .ok())
                .contains("\"width\":133,\"height\":41", "\"r\",\"101x33\"");
    }

    @Test
    void keepalives_areAnswered_andDoNotCountAsActivity() {
        User anxious = alice.with("-o", "ServerAliveInterval=1", "-o", "ServerAliveCountMax=1");
        assertThat(anxious.ssh("open-1", "sleep 3; echo alive").ok()).isEqualTo("alive\n");
        try (Rig own = new Rig()) {
            own.write("site/bastion/idle.yaml", "sessions: {idle: 2s}");
            User user = own.standby().user("u0").with("-o", "ServerAliveInterval=1");
            Call busy = user.ssh("open-1", "for n in 1 2 3 4 5 6 7 8 9 10 11 12; do echo $n; sleep 0.3; done");
            user.lasting("open-1").refused("idle");
            assertThat(busy.ok()).endsWith("12\n");
        }
    }

    @Test
    void agentWithManyKeys_getsToTheRightOne() {
        String[] crowd = IntStream.range(0, 40)
                .mapToObj(n -> rig.user("crowd" + n).key())
                .flatMap(key -> Stream.of("-i", key.toString()))
                .toArray(String[]::new);
        alice.with(crowd).ssh("open-1", "true").ok();
    }

    @Test
    void lostTarget_isSaid_andIsNoSuccess() {
        Call call = alice.ssh("open-1", "kill -KILL $PPID; sleep 1");
        assertThat(call.status()).isEqualTo(255);
        assertThat(call.err()).contains("The connection to open-1 was lost.");
    }

    @Test
    void environment_passesWhereTheRuleAllows_andItsNamesAreJournaled() {
        assertThat(alice.with("-o", "SetEnv=COLOUR=blue")
                        .ssh("open-1", "echo $COLOUR")
                        .ok())
                .isEqualTo("blue\n");
        assertThat(rig.event("session.started", "person", alice.name())
                        .get("environment")
                        .toString())
                .isEqualTo("[\"COLOUR\"]");
    }

    @Test
    void connectionsThatNeverLogIn_areLimited_andDoNotKeepTheRoomOut() throws IOException {
        var idle = new ArrayList<Socket>();
        try {
            Function<String, String> greeting = from -> Call.unchecked(() -> {
                var socket = new Socket(
                        InetAddress.getLoopbackAddress(),
                        rig.port,
                        Network.address(from).orElseThrow(),
                        0);
                idle.add(socket);
                return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine();
            });
            assertThat(IntStream.range(0, 64).mapToObj(n -> greeting.apply("127.0.1.0")))
                    .allMatch(line -> line.startsWith("SSH-2.0-"));
            // One more is turned away, or takes the place of the oldest once that has had its time.
            assertThat(greeting.apply("127.0.1.0").contains("[too_many]") || hasEnded(idle.get(0)))
                    .isTrue();
            assertThat(IntStream.range(64, 512).mapToObj(n -> greeting.apply("127.0.1." + n / 64)))
                    .anyMatch(line -> line.startsWith("SSH-2.0-"));
            assertThat(IntStream.range(0, 70).mapToObj(n -> greeting.apply(Sandbox.ROOM)))
                    .allMatch(line -> line.startsWith("SSH-2.0-"));
            alice.inRoom().verb("whoami").ok();
            alice.verb("whoami").ok();
        } finally {
            for (Socket socket : idle) {
                socket.close();
            }
        }
        Call.eventually(() -> alice.verb("whoami").ok());
    }

    private static boolean hasEnded(Socket socket) throws IOException {
        socket.setSoTimeout(30_000);
        socket.getInputStream().readAllBytes();
        return true;
    }
}
