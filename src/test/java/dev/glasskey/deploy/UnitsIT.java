package dev.glasskey.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.UnpackedArchive;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.ShellWords;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The systemd units. No systemd runs them here. */
class UnitsIT {
    private static final String INSTALLED = "/opt/glasskey";

    private final Rig rig = Rig.shared();

    private record Unit(String name, String text) {
        static Unit named(String name) throws IOException {
            return new Unit(name, Files.readString(Path.of("bastion", name)));
        }

        List<String> all(String key) {
            return text.lines()
                    .filter(line -> line.startsWith(key + "="))
                    .map(line -> line.substring(key.length() + 1))
                    .toList();
        }

        String get(String key) {
            assertThat(all(key)).as(key).hasSize(1);
            return all(key).get(0);
        }

        Map<String, String> environment() {
            return all("Environment").stream()
                    .map(pair -> pair.split("=", 2))
                    .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
        }
    }

    private Path install() throws IOException {
        return Files.createSymbolicLink(rig.fresh(), UnpackedArchive.shared().home());
    }

    private Call analyze(String name, String text, String... words) throws IOException {
        Path file = rig.write(
                Id.random() + "/" + name, text.replace(INSTALLED, install().toString()));
        Call call = rig.start(Stream.of(List.of("systemd-analyze"), List.of(words), List.of(file.toString()))
                .flatMap(List::stream)
                .toList());
        call.status();
        return call;
    }

    @ParameterizedTest
    @ValueSource(strings = {"glasskey.service", "glasskey-standby.service"})
    void unit_verifies_isHardened_andLeavesTimeForTheDrain(String name) throws IOException {
        Unit unit = Unit.named(name);
        Call verified = analyze(name, unit.text(), "verify");
        assertThat(verified.ok() + verified.err()).doesNotContain(name);
        // Exposure is out of 100, and a unit with no hardening has 96.
        analyze(name, unit.text(), "security", "--offline=true", "--threshold=20")
                .ok();

        Map<String, String> environment = unit.environment();

        assertThat(environment).containsEntry("GLASSKEY_DATA", "/var/lib/" + unit.get("StateDirectory"));
        assertThat(Duration.ofSeconds(Long.parseLong(unit.get("TimeoutStopSec"))))
                .isGreaterThanOrEqualTo(
                        Durations.parse(environment.get("GLASSKEY_DRAIN")).plusSeconds(20));
        assertThat(unit.get("SuccessExitStatus")).isEqualTo(String.valueOf(Pod.AFTER_SIGTERM));
    }

    @Test
    void misspeltSetting_isNoticed() throws IOException {
        Unit unit = Unit.named("glasskey.service");
        assertThat(analyze(unit.name(), unit.text().replace("ProtectHome", "ProtectHoem"), "verify")
                        .err())
                .contains(unit.name(), "ProtectHoem");
    }

    @Test
    void standby_runsAsItsUnitSays_andStopsWithTheStatusThatItExpects() throws IOException {
        Unit unit = Unit.named("glasskey-standby.service");
        var environment = new HashMap<>(unit.environment());
        environment.replace("GLASSKEY_SITE", rig.box.site().toString());
        environment.replace("GLASSKEY_KEYS", rig.box.data().keys().toString());
        environment.replace("GLASSKEY_DATA", rig.fresh().toString());
        environment.replace("GLASSKEY_SSH", "127.0.0.1:0");
        Call standby = rig.start(
                        ShellWords.split(unit.get("ExecStart")
                                .replace(INSTALLED, install().toString())),
                        environment)
                .shows("standby ready.");
        standby.process.destroy();
        assertThat(standby.status()).isEqualTo(Integer.parseInt(unit.get("SuccessExitStatus")));
    }
}
