package dev.glasskey.drill;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.AlertReceiver;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Sshd;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.site.Target;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The path is broken in one way after another. The drill must fail each time, and name the step and the cure. */
class BrokenPathIT {
    private static final Rig rig = new Rig();
    private static final AlertReceiver receiver = rig.box.own(new AlertReceiver());

    @BeforeAll
    static void start() {
        rig.write("site/panic-room-config/alerts.yaml", receiver.sinks());
        rig.write(
                "site/bastion/broken.yaml",
                "targets:\n" + new Sshd(rig, "distrustful", rig.box.publicKey("another-ca"), false).entry("distrustful")
                        + rig.sshd
                                .entry("reinstalled")
                                .replace(rig.box.publicKey("target"), rig.box.publicKey("old-host"))
                        + rig.sshd.entry("down").replace("port: " + rig.sshd.port, "port: " + Rig.freePort()));
        rig.write("site/drills/drills.yaml", """
                drills:
                  sound: {room: hq, targets: [vault-1]}
                  distrustful: {room: hq, targets: [distrustful, vault-1]}
                  reinstalled: {room: hq, targets: [reinstalled]}
                  down: {room: hq, targets: [down]}
                  renumbered: {room: hq, targets: [vault-1], inside: 127.0.0.7}
                  too-wide: {room: hq, targets: [vault-1], outside: 127.0.0.2}
                """);
        rig.standby();
    }

    @AfterAll
    static void stop() {
        rig.close();
    }

    private static Result run(String name, UnaryOperator<Door> between) {
        Site site = SiteFiles.read(rig.box.site()).forDrills();
        Drill drill = site.drills().get(name);
        var node = new InetSocketAddress(InetAddress.getLoopbackAddress(), rig.port);
        try (var door = new SshDoor(node, rig.box.data().keys())) {
            return AutomaticDrill.run(
                    drill,
                    drill.targetsIn(site.fleet()),
                    between.apply(door),
                    Vantage.find(drill, site.panicRoom(), node, false),
                    Clock.systemUTC());
        }
    }

    private static void assertFails(Result result, String step, String cause, String cure) {
        assertThat(result.outcome()).isEqualTo(Result.Outcome.FAILED);
        Result.Step failed = result.steps().stream()
                .filter(each -> each.outcome() == Result.Outcome.FAILED)
                .findFirst()
                .orElseThrow();
        assertThat(failed.name()).as(result.toString()).isEqualTo(step);
        assertThat(failed.detail()).contains(cause);
        assertThat(failed.cure()).contains(cure);
    }

    @Test
    void nothingBroken_passes() {
        assertThat(run("sound", door -> door).steps()).allMatch(step -> step.outcome() == Result.Outcome.PASSED);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            distrustful | run distrustful | refused the bastion          | TrustedUserCAKeys
            reinstalled | run reinstalled | is pinned                    | glasskey enroll
            down        | run down        | Connection refused           | sshd is running
            renumbered  | open            | 127.0.0.7, which is in no    | networks of the room hq
            too-wide    | outside         | The glass broke from         | Narrow that room
            """)
    void brokenTargetOrRoom(String drill, String step, String cause, String cure) {
        assertFails(run(drill, door -> door), step, cause, cure);
    }

    /** The probe is let through to the target's sshd, as by a node whose gate does not hold. */
    @Test
    void gateBypassed() {
        assertFails(
                run("sound", door -> (visitor, user, command) -> {
                    if (user.equals(Target.BROKER)) {
                        return door.start(visitor, user, command);
                    }
                    Call ungated = rig.user("u0").ssh("open-1", command);
                    return new Door.Call() {
                        @Override
                        public Door.Reply await(Predicate<Door.Reply> enough) {
                            return new Door.Reply(ungated.status(), ungated.out(), ungated.err());
                        }

                        @Override
                        public void close() {}
                    };
                }),
                "held vault-1",
                "ran with no one's approval",
                "out of service");
    }

    /** After the close, connections go to a second node, as they may behind a balancer. */
    @Test
    void credentialOutlivingItsClose() {
        int port = Rig.freePort();
        Call second = rig.standby(rig.fresh(), "127.0.0.1:" + port);
        var closed = new AtomicBoolean();
        try (var other = new SshDoor(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), port),
                rig.box.data().keys())) {
            assertFails(
                    run("sound", door -> (visitor, user, command) -> {
                        closed.compareAndSet(false, command.startsWith("close "));
                        return (closed.get() && !user.equals(Target.BROKER) ? other : door)
                                .start(visitor, user, command);
                    }),
                    "closed",
                    "certificate still works",
                    "several nodes");
        }
        second.process.destroy();
    }

    @Test
    void alertSinkDown() {
        receiver.status = 503;
        try {
            assertFails(run("sound", door -> door), "alert", "pager (it answered 503)", "Check that the sink is up");
        } finally {
            receiver.status = 202;
        }
    }

    @Test
    void journalUnwritable() {
        rig.run("prlimit", "--pid", rig.node().process.pid(), "--fsize=1:").ok();
        try {
            assertFails(run("sound", door -> door), "record", "The journal cannot be written", "disk");
        } finally {
            rig.run("prlimit", "--pid", rig.node().process.pid(), "--fsize=unlimited:")
                    .ok();
        }
        rig.event("journal.resumed", "lost", 0);
    }

    @Test
    void failure_exitsWith1_isInTheXml_andAlerts() {
        Call call = rig.local(
                "drill",
                "run",
                "down",
                "--site",
                "site",
                "--keys",
                "data/keys",
                "--ssh",
                "127.0.0.1:" + rig.port,
                "--junit",
                "down.xml");
        assertThat(call.status()).isEqualTo(1);
        assertThat(call.out()).containsPattern("FAILED +run down");
        assertThat(rig.path("down.xml")).content().contains("failures=\"1\"", "<failure message=\"run down: ");
        receiver.awaitPost("/v2/enqueue", "The drill down: failed. Step run down");

        Call nobody = rig.local(
                "drill",
                "run",
                "sound",
                "--site",
                "site",
                "--keys",
                "data/keys",
                "--ssh",
                "127.0.0.1:" + Rig.freePort());
        assertThat(nobody.status()).isEqualTo(1);
        assertThat(nobody.out()).contains("No login to the node", "The node was not told");
    }
}
