package dev.glasskey.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.credential.Seal;
import dev.glasskey.rig.AlertReceiver;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.SelfSigned;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** One node with TLS and JSON logs, which starts before its certificate is there. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class MonitoringIT {
    private static final Rig rig = new Rig();
    private static final String URL = "https://127.0.0.1:" + rig.httpPort;
    private static final Path SECRET = rig.path("secret");
    private static final AlertReceiver siem = new AlertReceiver();

    @BeforeAll
    static void start() {
        rig.write("site/bastion/siem.yaml", "siem: {soc: {type: webhook, url: '" + siem.url("/in") + "'}}");
        rig.write("site/drills/drills.yaml", "drills: {nightly: {room: hq, targets: [db-1]}}");
        rig.write(
                "site/panic-room-config/secrets.yaml",
                "secrets: {root: " + new Seal(rig.box.data().keys()).seal("root", "correct horse") + "}");
        // The unknown setting makes a library warn.
        rig.serve(
                Map.of(
                        "GLASSKEY_JAVA_OPTS",
                        "-XX:TieredStopAtLevel=1 -Dquarkus.unknown=1",
                        "GLASSKEY_LOG_FORMAT",
                        "json",
                        "GLASSKEY_HTTP_KEY",
                        SECRET + "/..data/key.pem"),
                "--http-cert",
                SECRET + "/..data/certificate.pem");
    }

    @AfterAll
    static void stop() {
        rig.close();
        siem.close();
    }

    private static Call curl(Object... words) {
        return rig.run(Stream.concat(Stream.of("curl", "-q", "-sS", "--noproxy", "*"), Stream.of(words))
                .toArray());
    }

    private static Call curlTrusting(String version, Object... words) {
        return curl(Stream.concat(Stream.of("--cacert", SECRET.resolve(version + "/certificate.pem")), Stream.of(words))
                .toArray());
    }

    /** As the kubelet updates a Secret. */
    private static void swapTo(String version) throws IOException {
        Files.move(
                Files.createSymbolicLink(SECRET.resolve("..new"), Path.of(version)),
                SECRET.resolve("..data"),
                StandardCopyOption.ATOMIC_MOVE);
    }

    @Test
    @Order(1)
    void withNoCertificate_breakglassAndProbesWork_andNothingIsPlain() {
        assertThat(rig.node().err()).contains("no client trusts", "REST on " + URL);
        assertThat(rig.newcomer().breakGlass().has("certificate")).isTrue();
        assertThat(curl("-kf", URL + "/q/health/ready").ok()).contains("UP");
        assertThat(curl("-k", URL + "/q/health/group/dependencies").ok()).contains("http certificate");
        assertThat(curl(URL.replace("https", "http") + "/q/health/ready").status())
                .isNotZero();
    }

    @Test
    @Order(2)
    void certificate_followsASwappedLink_andOutlastsABadOne() throws IOException {
        SelfSigned.in(SECRET.resolve("one"));
        swapTo("one");
        Call.eventually(() -> curlTrusting("one", "-f", URL + "/q/health/ready").ok());

        Path two = Files.createDirectories(SECRET.resolve("two"));
        rig.run("openssl", "ecparam", "-genkey", "-name", "prime256v1", "-out", two + "/key.pem")
                .ok();
        rig.run(
                        "openssl",
                        "req",
                        "-x509",
                        "-key",
                        two + "/key.pem",
                        "-subj",
                        "/CN=two",
                        "-days",
                        "2",
                        "-addext",
                        "subjectAltName=IP:127.0.0.1",
                        "-out",
                        two + "/certificate.pem")
                .ok();
        swapTo("two");
        Call.eventually(() -> curlTrusting("two", "-f", URL + "/q/health/ready").ok());
        assertThat(curlTrusting("one", URL + "/q/health/ready").status()).isEqualTo(60);

        Files.copy(two.resolve("key.pem"), SECRET.resolve("one/key.pem"), StandardCopyOption.REPLACE_EXISTING);
        swapTo("one");
        rig.node().shows("The one before it stays in force.");
        curlTrusting("two", "-f", "--tls-max", "1.2", URL + "/q/health/ready").ok();
    }

    @Test
    @Order(3)
    void linksAndCookies_followTheScheme() {
        String link = rig.peer().ask("login").get("url").asText();
        assertThat(link).startsWith(URL + "/sign-in/link?code=");
        assertThat(curlTrusting(
                                "two",
                                "-i",
                                "-H",
                                "Origin: " + URL,
                                "-d",
                                link.substring(link.indexOf('?') + 1),
                                URL + "/sign-in/link")
                        .ok())
                .containsPattern("(?i)set-cookie: __Host-glasskey=.*; Secure");
    }

    private static String metrics() {
        return curlTrusting("two", "-f", URL + "/q/metrics").ok();
    }

    private static double metric(String series) {
        return metrics()
                .lines()
                .filter(line -> line.startsWith(series + " "))
                .map(line -> Double.parseDouble(line.substring(series.length() + 1)))
                .findFirst()
                .orElse(Double.NaN);
    }

    @Test
    @Order(4)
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
    @Order(5)
    void rules_passPromtool_andSelectOnlySeriesThatAreExported() throws IOException {
        Path rules = Path.of("bastion/prometheus/rules.yaml").toAbsolutePath();
        rig.run("promtool", "check", "rules", rules).ok();
        rig.run(
                        "promtool",
                        "test",
                        "rules",
                        Path.of("src/test/resources/rules-test.yaml").toAbsolutePath())
                .ok();
        String exported = metrics();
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
    @Order(6)
    void doctor_worksBesideTheNode_andExitsWithOneOnAFailure() throws IOException {
        Map<String, String> asTheNode = Map.of(
                "GLASSKEY_SITE",
                "site",
                "GLASSKEY_DATA",
                "data",
                "GLASSKEY_HTTP_CERT",
                SECRET + "/two/certificate.pem",
                "GLASSKEY_HTTP_KEY",
                SECRET + "/two/key.pem");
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

    @Test
    @Order(9)
    void upToTheStop_everyLineOfStderrIsJson_andTheSiemIsTold() throws IOException {
        rig.stop();
        assertThat(siem.posts("/in", "node.stopped")).isNotEmpty();
        Call wrong = rig.local("standby", "--log-format=json", "--bogus");
        assertThat(wrong.status()).isEqualTo(2);
        var lines = new ArrayList<JsonNode>();
        for (String line :
                (rig.node().out() + rig.node().err() + wrong.err()).lines().toList()) {
            lines.add(Json.read(line.getBytes(UTF_8), JsonNode.class));
        }
        assertThat(lines)
                .allMatch(line -> line.has("time") && line.has("level") && line.has("message"))
                .anyMatch(line ->
                        line.has("alert") && line.get("message").asText().contains("broke the glass"))
                .anyMatch(line -> line.get("logger").asText().startsWith("io.quarkus"))
                .anyMatch(line -> line.path("code").asText().equals("usage"));
    }
}
