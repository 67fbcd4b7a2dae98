package dev.glasskey.connector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.ManualClock;
import dev.glasskey.rig.SelfSigned;
import dev.glasskey.rig.WebService;
import dev.glasskey.rig.WebService.Answer;
import dev.glasskey.site.ConnectorSites;
import dev.glasskey.site.Endpoint;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpTest {
    @AutoClose
    private final WebService service = new WebService();

    private final ManualClock clock = new ManualClock();

    private Http http(String settings, Duration timeout) {
        Endpoint feed = ConnectorSites.read("on_call: {a: {eligible: sre, " + settings + "}}")
                .onCall()
                .get("a")
                .feed();
        return new Http(feed, clock, "*/*", "Bearer ", timeout);
    }

    private Http http() {
        return http("token: s3cret, url: \"" + service.url() + "/a\"", Call.PATIENCE);
    }

    @Test
    void aBodyThatStallsOrNeverEnds_isGivenUp() {
        service.override = request -> WebService.STALL;
        assertThatThrownBy(() -> http("url: \"" + service.url() + "\"", Duration.ofMillis(200))
                        .get(""))
                .hasMessageContaining("did not answer");
        service.override = request -> new Answer(200, "x".repeat(Http.BODY_LIMIT + 1));
        assertThatThrownBy(() -> http().get("")).hasMessage("its answer is larger than 8 MiB");
    }

    @Test
    void aCredential_followsNoRedirectToAnotherHost(@TempDir Path directory) throws Failure {
        SelfSigned tls = SelfSigned.in(directory);
        try (var plain = new WebService();
                var secure = new WebService(tls)) {
            service.override = request ->
                    new Answer(302, "", Map.of("Location", request.path().equals("/a") ? "b" : plain.url()));
            assertThatThrownBy(() -> http().get("")).hasMessageContaining("another address");
            assertThat(service.asked)
                    .extracting(WebService.Asked::authorization)
                    .containsExactly("Bearer s3cret", "Bearer s3cret");
            assertThat(plain.asked).isEmpty();

            service.override = request -> new Answer(302, "", Map.of("Location", secure.url()));
            assertThatThrownBy(() -> http().get("")).hasMessageStartingWith("TLS failed");
            String trusting = "token: s3cret, ca_file: " + tls.certificate() + ", url: ";
            assertThat(http(trusting + service.url(), Call.PATIENCE).get("").status())
                    .isEqualTo(404);
            assertThat(secure.asked).extracting(WebService.Asked::authorization).containsExactly("");
            assertThatThrownBy(() -> http(trusting + secure.url().replace("127.0.0.1", "localhost"), Call.PATIENCE)
                            .get(""))
                    .hasMessageStartingWith("TLS failed");
        }
        service.override = request -> new Answer(302, "", Map.of("Location", "/a"));
        assertThatThrownBy(() -> http().get("")).hasMessageContaining("more than 3 times");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"30|12:00:30", "Sun, 01 Mar 2026 12:10:00 GMT|12:10:00", "soon|12:01:00", "999999|13:00:00"})
    void retryAfter_isReadInBothForms_andBounded(String header, String until) {
        service.override = request -> new Answer(429, "", Map.of("Retry-After", header));
        assertThatThrownBy(() -> http().get("")).hasMessage("it limits our rate until 2026-03-01T" + until + "Z");
    }

    @Test
    void noFailure_quotesTheToken() {
        service.override = request -> Answer.json(401, Map.of("message", "no such token: s3cret\u001b[2J"));
        assertThatThrownBy(() -> http().get("").ok()).hasMessage("it answered 401 (no such token: ***<ESC>[2J)");
        assertThatThrownBy(() -> http("token: \"s3cret\\nx\", url: " + service.url(), Call.PATIENCE)
                        .get(""))
                .hasMessageContaining("line break")
                .hasMessageNotContaining("s3cret");
    }
}
