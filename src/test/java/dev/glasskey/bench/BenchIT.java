package dev.glasskey.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.Rig;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** That the benchmark runs. How fast anything is, is not a test's business. */
class BenchIT {
    @Test
    void smallRun_givesEveryFigure_withItsPeers() {
        JsonNode figures = Rig.shared()
                .local(
                        "bench",
                        "ssh",
                        "--warm-ups",
                        0,
                        "--rounds",
                        1,
                        "--transfers",
                        1,
                        "--size",
                        "1MiB",
                        "--sessions",
                        10,
                        "--json")
                .json();
        assertThat(figures).hasSize(12);
        assertThat(List.of("ms glasskey", "ms proxyjump"))
                .allMatch(way -> figures.get(0).at("/measured/" + way).asDouble() > 0);
    }

    @Test
    void smallPolicyRun_givesEveryFigure_withItsPeer() {
        // The variable reaches the JVMs that JMH starts, too.
        JsonNode figures = Rig.shared()
                .start(
                        List.of(Rig.LAUNCHER, "bench", "policy", "--size=100", "--rounds=1", "--millis=20", "--json"),
                        Map.of("JAVA_TOOL_OPTIONS", Rig.QUICK))
                .json();
        assertThat(figures).hasSize(5).allMatch(figure -> figure.get("value").asDouble() > 0);
        assertThat(figures.get(0).at("/measured/scan median").asDouble()).isPositive();
    }

    @Test
    void smallProxyRun_givesEveryFigure_withItsPeers() {
        JsonNode figures = Rig.shared()
                .local("bench", "proxy", "--warm-up", 1, "--seconds", 1, "--rounds", 1, "--json")
                .json();
        assertThat(figures).hasSize(3);
        assertThat(List.of("glasskey ~1s", "auth_request ~1s"))
                .allMatch(way -> figures.get(0).at("/measured/" + way).asDouble() > 0);
    }
}
