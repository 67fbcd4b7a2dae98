package dev.glasskey.bastion.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.rig.Call;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LoginPacerTest {
    private static final long SECOND = 1_000_000_000;
    private final Refusal refusal = new Refusal(Code.TARGET_REFUSED, "It refused.", "");

    private long now;
    private final LoginPacer pacer = new LoginPacer(() -> now);

    private Optional<LoginPacer.Permit> tryOrdinary(String login) {
        try {
            return pacer.tryAcquire(login, LoginPacer.Purpose.ORDINARY);
        } catch (Refusal heldBack) {
            return Optional.empty();
        }
    }

    @Test
    void noMixOfRefusedLogins_reachesSshdsPenalty_orKeepsGoodOnesOut() {
        var random = new Random(14);
        var underWay = new ArrayDeque<LoginPacer.Permit>();
        long penaltyEnds = 0;
        int refused = 0;
        pacer.tryAcquire("good", LoginPacer.Purpose.ORDINARY).orElseThrow().accepted();
        for (int step = 0; step < 20_000; step++) {
            now += random.nextInt(100) * SECOND / 1000;
            tryOrdinary("bad-" + random.nextInt(30)).ifPresent(underWay::add);
            if (!underWay.isEmpty() && random.nextInt(10) == 0) {
                underWay.remove().refused(refusal);
                refused++;
                penaltyEnds = Math.max(penaltyEnds, now) + 5 * SECOND;
            }
            assertThat(penaltyEnds - now).isLessThanOrEqualTo(10 * SECOND);
            pacer.tryAcquire("good", LoginPacer.Purpose.ORDINARY).orElseThrow().accepted();
            if (step % 100 == 0) {
                pacer.tryAcquire("new-" + step, LoginPacer.Purpose.BREAKGLASS)
                        .orElseThrow()
                        .accepted();
            }
        }
        assertThat(refused).isGreaterThan(30);
    }

    @Test
    void repeat_isRefusedWithItsCause_andInBreakglassWaits() {
        pacer.tryAcquire("root", LoginPacer.Purpose.ORDINARY).orElseThrow().refused(refusal);
        assertThatThrownBy(() -> pacer.tryAcquire("root", LoginPacer.Purpose.ORDINARY))
                .hasMessageContaining("It refused. It is not tried again for 10s");
        pacer.tryAcquire("root", LoginPacer.Purpose.BREAKGLASS).orElseThrow().refused(refusal);
        assertThat(pacer.tryAcquire("root", LoginPacer.Purpose.BREAKGLASS)).isEmpty();
        now += 10 * SECOND;
        assertThat(pacer.tryAcquire("root", LoginPacer.Purpose.BREAKGLASS)).isPresent();
    }

    @Test
    void olderSshd_getsThreeTries() {
        pacer.serverIs("SSH-2.0-OpenSSH_9.2p1 Debian-2");
        for (int tries = 0; tries < 3; tries++) {
            tryOrdinary("root").orElseThrow().refused(refusal);
        }
        assertThat(tryOrdinary("root")).isEmpty();
        assertThat(tryOrdinary("deploy")).isPresent();
    }

    @Test
    void penalties_cameWithVersionNinePointEight() {
        assertThat(List.of("SSH-2.0-OpenSSH_9.8", "SSH-2.0-OpenSSH_10.0p2 Debian-7", "SSH-2.0-OpenSSH_for_Windows_9.8"))
                .allMatch(LoginPacer::hasPenalties);
        assertThat(List.of("SSH-2.0-OpenSSH_9.7", "SSH-2.0-OpenSSH_8.9p1", "SSH-2.0-dropbear_2022.83", ""))
                .noneMatch(LoginPacer::hasPenalties);
    }

    @Test
    void sshdThatTurnsTheAddressAway_isNamedAsTheCause() throws IOException {
        try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                var transport = new Transport()) {
            var unused = CompletableFuture.runAsync(() -> Call.unchecked(() -> {
                try (Socket client = server.accept()) {
                    client.getOutputStream().write("Not allowed at this time\r\n".getBytes(UTF_8));
                    client.shutdownOutput();
                    return client.getInputStream().readAllBytes();
                }
            }));
            assertThatThrownBy(() -> new Dialer(transport).identify(transport, "127.0.0.1", server.getLocalPort()))
                    .hasMessageContaining("PerSourcePenalties");
        }
    }

    @Test
    void loginThatStopsWorking_cannotRunUpThePenalty() {
        tryOrdinary("mine").orElseThrow().accepted();
        List<LoginPacer.Permit> atOnce = IntStream.range(0, 8)
                .mapToObj(each -> tryOrdinary("mine"))
                .flatMap(Optional::stream)
                .toList();
        assertThat(atOnce).hasSize(3);

        atOnce.forEach(permit -> permit.refused(refusal));
        now += 10 * SECOND;
        assertThat(pacer.tryAcquire("root", LoginPacer.Purpose.BREAKGLASS)).isPresent();
    }

    @Test
    void breakglassLogins_areFewAtOnce_andDoNotWaitForOrdinaryOnesThatWork() {
        tryOrdinary("mine").orElseThrow().accepted();
        pacer.tryAcquire("root", LoginPacer.Purpose.BREAKGLASS).orElseThrow().accepted();
        assertThat(IntStream.range(0, 3).mapToObj(each -> tryOrdinary("mine"))).allMatch(Optional::isPresent);

        assertThat(IntStream.range(0, 10)
                        .filter(each -> pacer.tryAcquire("root", LoginPacer.Purpose.BREAKGLASS)
                                .isPresent()))
                .hasSize(3);
    }
}
