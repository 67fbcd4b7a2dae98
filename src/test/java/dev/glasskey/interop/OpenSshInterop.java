package dev.glasskey.interop;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Sshd;
import dev.glasskey.rig.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The current OpenSSH, which {@code ./run-tests --interop} installs, as the client and as the target. */
class OpenSshInterop {
    private static final Path BIN = Path.of("target/interop/bin").toAbsolutePath();

    private static Rig rig;
    private static Sshd current;
    private static Sshd strict;

    @BeforeAll
    static void start() {
        assertThat(BIN.resolve("sshd"))
                .as("what ./run-tests --interop installs")
                .isExecutable();
        rig = new Rig();
        current = sshd("current");
        strict = sshd("strict");
        rig.write(
                "site/bastion/current.yaml",
                "targets:\n" + current.entry("open-new") + current.entry("core-new") + strict.entry("vault-strict")
                        + strict.entry("open-strict")
                                .replace("logins: [", "logins: [ghost1, ghost2, ghost3, ghost4, ghost5, "));
        rig.standby();
    }

    private static Sshd sshd(String name) {
        return new Sshd(
                rig,
                name,
                rig.box.authority().line(),
                false,
                "",
                BIN.resolve("sshd").toString());
    }

    @AfterAll
    static void stop() {
        rig.close();
    }

    /** With the client's own choice of key exchange. */
    private static Call client(User user, String program, Object... arguments) {
        List<String> line = new ArrayList<>(user.line(BIN.resolve(program).toString(), arguments));
        int kex = line.indexOf("KexAlgorithms=curve25519-sha256");
        line.subList(kex - 1, kex + 1).clear();
        return rig.start(line);
    }

    @Test
    void client_getsAPostQuantumKeyExchange_andAnExitStatusFromTheTarget() {
        Call call = client(
                        rig.user("carol").with("-v", "-o", "LogLevel=DEBUG1"),
                        "ssh",
                        "open-new@127.0.0.1",
                        "cat; exit 7")
                .type("there and back")
                .endInput();

        assertThat(call.status()).isEqualTo(7);
        assertThat(call.out()).isEqualTo("there and back");
        assertThat(call.err()).contains("kex: algorithm: mlkem768x25519-sha256").doesNotContain("WARNING");
    }

    @Test
    void scp_copiesBothWays_freelyAndPastAPeer() throws IOException {
        byte[] bytes = new byte[2_000_000];
        new Random(10).nextBytes(bytes);
        Path original = Files.write(rig.fresh(), bytes);
        Path up = rig.fresh();
        Path down = rig.fresh();
        User carol = rig.user("carol");

        Call upload = client(carol, "scp", original, "core-new@127.0.0.1:" + up);
        rig.peer().approve(upload.waitsFor(1));
        upload.ok();
        client(carol, "scp", "open-new@127.0.0.1:" + up, down).ok();

        assertThat(down).hasSameBinaryContentAs(original);
    }

    @Test
    void breakglassCertificate_works() {
        User alice = rig.newcomer().inRoom();
        JsonNode opened = client(alice, "ssh", "glasskey@127.0.0.1", "breakglass --reason x --json")
                .endInput()
                .json();
        Path certificate = rig.write("glass-cert.pub", opened.get("certificate").asText());

        Call call = client(
                        alice.with("-o", "CertificateFile=" + certificate), "ssh", "open-new@127.0.0.1", "expr 40 + 2")
                .endInput();
        rig.peer().approve(call.waitsFor(1));

        assertThat(call.ok()).isEqualTo("42\n");
    }

    @Test
    void refusedLogins_doNotLockTheBastionOut_ofAnSshdWithPenalties() {
        List<Call> attempts = IntStream.range(0, 15)
                .mapToObj(each -> rig.user("carol").ssh("ghost" + (1 + each % 5) + "@open-strict", "true"))
                .toList();
        Call.eventually(
                () -> assertThat(strict.call.err().split("Invalid user", -1)).hasSizeGreaterThan(2));

        User alice = rig.newcomer();
        alice.breakGlass();
        assertThat(rig.approved(alice.inRoom(), "vault-strict", "expr 1 + 1")).isEqualTo("2\n");

        assertThat(attempts).allMatch(attempt -> attempt.status() == 1);
        assertThat(strict.call.err()).doesNotContain("activating ipv4 penalty");
    }

    @Test
    void sshdThatHasLockedTheBastionOut_isNamedAsTheCause() {
        Sshd spent = sshd("spent");
        rig.push("bastion/spent.yaml", "targets:\n" + spent.entry("open-spent"));
        Call.eventually(() -> {
            rig.user("dave").via(spent.port).ssh("ghost", "true").status();
            assertThat(spent.call.err()).contains("activating ipv4 penalty");
        });

        assertThat(rig.user("carol").ssh("open-spent", "true").refused("target_unreachable"))
                .contains("PerSourcePenalties");
    }

    @Test
    void enroll_offersTheExemption_onlyToAnSshdThatKnowsIt() {
        assertThat(InProcessCommand.glasskey("enroll", "127.0.0.1:" + current.port, "--data", rig.data())
                        .ok())
                .contains("PerSourcePenaltyExemptList");
        boolean debians = rig.run(
                                "/usr/sbin/sshd",
                                "-t",
                                "-f",
                                rig.path("target-sshd/config"),
                                "-o",
                                "PerSourcePenaltyExemptList=192.0.2.1")
                        .status()
                == 0;
        assertThat(InProcessCommand.glasskey("enroll", "127.0.0.1:" + rig.sshd.port, "--data", rig.data())
                        .ok()
                        .contains("PerSourcePenaltyExemptList"))
                .isEqualTo(debians);
    }
}
