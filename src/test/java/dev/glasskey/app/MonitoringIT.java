package dev.glasskey.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class MonitoringIT extends TlsNodeFixture {
    @BeforeAll
    void giveItACertificateAndAnEmergency() throws IOException {
        issueAndSwapToTwo();
        Call.eventually(() -> curlTrusting("two", "-f", url + "/q/health/ready").ok());
        rig.newcomer().breakGlass();
    }

    @Test
    void linksAndCookies_followTheScheme() {
        String link = rig.peer().ask("login").get("url").asText();
        assertThat(link).startsWith(url + "/sign-in/link?code=");
        assertThat(curlTrusting(
                                "two",
                                "-i",
                                "-H",
                                "Origin: " + url,
                                "-d",
                                link.substring(link.indexOf('?') + 1),
                                url + "/sign-in/link")
                        .ok())
                .containsPattern("(?i)set-cookie: __Host-glasskey=.*; Secure");
    }

    private String metrics() {
        return curlTrusting("two", "-f", url + "/q/metrics").ok();
    }

    private double metric(String series) {
        return metrics()
                .lines()
                .filter(line -> line.startsWith(series + " "))
                .map(line -> Double.parseDouble(line.substring(series.length() + 1)))
                .findFirst()
                .orElse(Double.NaN);
    }

    @Test
    void metrics_followWhatHappens_andAStuckSiemStopsNoAccess() {
        siem.status = 503;
        Call live = rig.peer().lasting("open-1");
        rig.peer().ssh("vault-1", "true").refused("no_access");
        rig.peer().request("db-admin", "1h");
        Call.eventually(() -> assertThat(metrics())
                .contains(
                        "glasskey_sessions 1.0",
                        "glasskey_approvals_pending 1.0",
                        "glasskey_breakglass_open 1.0",
                        "glasskey_journal_writable 1.0",
                        "glasskey_database_up 1.0",
                        "glasskey_decisions_total{outcome=\"allow\"} 1.0",
                        "glasskey_decisions_total{outcome=\"deny\"} 1.0",
                        "glasskey_events_total{kind=\"breakglass.opened\"} 1.0",
                        "glasskey_degraded{part=\"siem soc\"} 1.0")
                .containsPattern("glasskey_build_info\\{version=\"\\d"));
        Call.eventually(() ->
                assertThat(metric("glasskey_siem_lag_seconds{siem=\"soc\"}")).isPositive());
        assertThat(Instant.ofEpochSecond(
                        (long) metric("glasskey_certificate_expiry_timestamp_seconds{listener=\"http\"}")))
                .isBetween(Instant.now().plus(Duration.ofDays(1)), Instant.now().plus(Duration.ofDays(2)));
        siem.status = 200;
        live.endInput().ok();
        Call.eventually(() -> assertThat(metrics())
                .contains("glasskey_sessions 0.0", "glasskey_shipping_lag_seconds 0.0")
                .doesNotContain("part=\"siem"));
    }

    @Test
    void rules_passPromtool_andSelectOnlySeriesThatAreExported() throws IOException {
        Path rules = Path.of("bastion/prometheus/rules.yaml").toAbsolutePath();
        rig.run("promtool", "check", "rules", rules).ok();
        rig.run(
                        "promtool",
                        "test",
                        "rules",
                        Path.of("src/test/resources/rules-test.yaml").toAbsolutePath())
                .ok();
        // One series is there only while something is degraded.
        siem.status = 503;
        rig.peer().token();
        Call.eventually(() -> assertThat(metrics()).contains("glasskey_degraded{"));
        String exported = metrics();
        siem.status = 200;
        List<MatchResult> selectors = Pattern.compile("(glasskey_\\w+)(?:\\{(\\w+)=~?\"([^\"]+))?")
                .matcher(Files.readString(rules))
                .results()
                .toList();
        assertThat(selectors).hasSizeGreaterThan(10);
        for (MatchResult selector : selectors) {
            for (String value :
                    Objects.requireNonNullElse(selector.group(3), "").split("\\|", -1)) {
                assertThat(exported)
                        .containsPattern("(?m)^" + selector.group(1)
                                + (value.isEmpty() ? "[ {]" : "\\{.*" + selector.group(2) + "=\"" + value + "\""));
            }
        }
        assertThat(Files.readString(Path.of("docs/monitoring.md")))
                .contains(Pattern.compile("(?m)^glasskey_\\w+")
                        .matcher(exported)
                        .results()
                        .map(name -> "`" + name.group() + "`")
                        .toList());
    }

    @Test
    void doctor_worksBesideTheNode_andExitsWithOneOnAFailure() throws IOException {
        Map<String, String> asTheNode = Map.of(
                "GLASSKEY_SITE",
                "site",
                "GLASSKEY_DATA",
                "data",
                "GLASSKEY_HTTP_CERT",
                secret + "/two/certificate.pem",
                "GLASSKEY_HTTP_KEY",
                secret + "/two/key.pem");
        Call sound = rig.start(List.of(Rig.LAUNCHER, "doctor", "--target", "db-*"), asTheNode);
        Call wrong = rig.start(List.of(Rig.LAUNCHER, "doctor", "--from", "203.0.113.1", "--json"), asTheNode);
        assertThat(sound.ok())
                .contains("A running node holds", "target db-1", "Renew it.", "Failures: 0")
                .doesNotContain("core-1");
        assertThat(wrong.status()).isEqualTo(1);
        assertThat(Json.read(wrong.bytes(), JsonNode.class).get("findings"))
                .filteredOn(finding -> finding.get("verdict").asText().equals("failed"))
                .singleElement()
                .asString()
                .contains("\"check\":\"rooms\",\"subject\":\"203.0.113.1\"", "\"mend\"");
        assertThat(sound.err() + wrong.err()).isEmpty();
    }
}
