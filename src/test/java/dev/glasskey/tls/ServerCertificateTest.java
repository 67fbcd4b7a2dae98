package dev.glasskey.tls;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.journal.Alerts;
import dev.glasskey.rig.ManualClock;
import dev.glasskey.rig.SelfSigned;
import dev.glasskey.rig.Sites;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.X509KeyManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServerCertificateTest {
    private static final Instant FIRST_END = Sites.NOON.plus(Duration.ofDays(30));
    private static final Instant SECOND_END = Sites.NOON.plus(Duration.ofDays(90));

    @TempDir
    static Path made;

    private static SelfSigned first;
    private static SelfSigned second;

    @TempDir
    Path directory;

    private final ManualClock clock = new ManualClock();
    private final List<String> raised = new ArrayList<>();

    @org.junit.jupiter.api.BeforeAll
    static void make() {
        first = SelfSigned.in(made.resolve("first"), Instant.EPOCH, FIRST_END);
        second = SelfSigned.in(made.resolve("second"), Sites.NOON.plusSeconds(60), SECOND_END);
    }

    private ServerCertificate follow() {
        Alerts alerts = Sites.quietAlerts();
        alerts.listen(alert -> raised.add(alert.urgency() + " " + alert.message()));
        return new ServerCertificate(
                "--http-cert", new PemFiles(directory.resolve("crt"), directory.resolve("key")), alerts, clock);
    }

    private void put(Path certificate, Path key) throws IOException {
        Files.copy(certificate, directory.resolve("crt"), StandardCopyOption.REPLACE_EXISTING);
        Files.copy(key, directory.resolve("key"), StandardCopyOption.REPLACE_EXISTING);
    }

    private void wait(ServerCertificate certificate, int seconds) {
        for (int second = 0; second < seconds; second++) {
            clock.advance(Duration.ofSeconds(1));
            certificate.poll();
        }
    }

    private static Instant endOfShown(ServerCertificate certificate, String type) {
        X509KeyManager keys = certificate.keyManager();
        return keys.getCertificateChain(keys.chooseServerAlias(type, null, null))[0]
                .getNotAfter()
                .toInstant();
    }

    @Test
    void renewal_thatWritesOneFileAfterTheOther_raisesNoAlert() throws IOException {
        put(first.certificate(), first.key());
        clock.advance(Duration.ofMinutes(2));
        ServerCertificate certificate = follow();
        put(second.certificate(), first.key());
        wait(certificate, 1);
        assertThat(endOfShown(certificate, "RSA")).isEqualTo(FIRST_END);
        put(second.certificate(), second.key());
        wait(certificate, 5);
        assertThat(endOfShown(certificate, "RSA")).isEqualTo(SECOND_END);
        assertThat(raised).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "mismatched, is not the RSA",
        "cut, is cut short",
        "empty, holds no PEM certificate",
        "missing, does not exist",
        "keyless, holds no PEM private key",
        "huge, at most 1 MiB"
    })
    void badPair_leavesTheOldInForce_andAlertsOnce(String fault, String said) throws IOException {
        put(first.certificate(), first.key());
        ServerCertificate certificate = follow();
        Path chain = directory.resolve("crt");
        switch (fault) {
            case "mismatched" -> put(first.certificate(), second.key());
            case "cut" -> Files.writeString(chain, Files.readString(chain).substring(0, 300));
            case "empty" -> Files.writeString(chain, "");
            case "missing" -> Files.delete(chain);
            case "keyless" -> put(first.certificate(), first.certificate());
            default -> Files.write(chain, new byte[Sizes.MIB + 1]);
        }
        wait(certificate, 5);
        assertThat(endOfShown(certificate, "RSA")).isEqualTo(FIRST_END);
        assertThat(raised).singleElement().asString().startsWith("ALARM").contains(said, "stays in force");
        put(first.certificate(), first.key());
        wait(certificate, 1);
        assertThat(certificate.trouble()).isEmpty();
        assertThat(raised).last().asString().startsWith("NEWS");
    }

    @Test
    void certificate_isTakenUpOnlyWhileItIsValid_andItsExpiryAlerts() throws IOException {
        put(first.certificate(), first.key());
        ServerCertificate certificate = follow();
        put(second.certificate(), second.key());
        wait(certificate, 3);
        assertThat(certificate.expires()).isEqualTo(FIRST_END);
        assertThat(certificate.trouble().orElseThrow()).contains("not valid until");
        clock.advance(Duration.ofDays(31));
        wait(certificate, 1);
        assertThat(certificate.expires()).isEqualTo(SECOND_END);
        put(first.certificate(), first.key());
        wait(certificate, 3);
        assertThat(certificate.expires()).isEqualTo(SECOND_END);
        put(second.certificate(), second.key());
        clock.advance(Duration.ofDays(90));
        wait(certificate, 1);
        assertThat(raised).last().asString().contains("Clients refuse", "expired at " + SECOND_END);
    }

    @Test
    void withNoUsableFiles_aStandInIsShown_untilThereAreSome() throws IOException {
        ServerCertificate certificate = follow();
        assertThat(endOfShown(certificate, "EC")).isEqualTo(Instant.EPOCH);
        assertThat(raised).singleElement().asString().contains("no client trusts");
        // As Notepad would save them, in one file.
        String both = "\ufeff"
                + (Files.readString(first.key()) + Files.readString(first.certificate())).replaceAll("\r?\n", "\r\n");
        put(Files.writeString(directory.resolve("both"), both), directory.resolve("both"));
        wait(certificate, 1);
        assertThat(endOfShown(certificate, "RSA")).isEqualTo(FIRST_END);
        put(
                Files.writeString(
                        directory.resolve("wide"),
                        "\ufeff" + Files.readString(first.key()) + Files.readString(first.certificate()),
                        StandardCharsets.UTF_16LE),
                directory.resolve("wide"));
        assertThat(endOfShown(follow(), "RSA")).isEqualTo(FIRST_END);
    }
}
