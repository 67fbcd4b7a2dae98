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
        assertThat(figures)
                .hasSize(12)
                .allMatch(figure -> figure.get("met").asBoolean()
                        == figure.get("value").asDouble() <= figure.get("goal").asDouble());
        JsonNode login = figures.get(0);
        assertThat(login.get("value").asDouble())
                .isEqualTo(login.at("/measured/ms glasskey").asDouble()
                        / login.at("/measured/ms proxyjump").asDouble());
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
        assertThat(figures.get(0).get("value").asDouble())
                .isEqualTo(figures.get(0).at("/measured/glasskey ~1s").asDouble()
                        / figures.get(0).at("/measured/auth_request ~1s").asDouble());
    }
}
