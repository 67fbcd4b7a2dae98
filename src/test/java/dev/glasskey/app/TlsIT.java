package dev.glasskey.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.SelfSigned;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import org.junit.jupiter.api.Test;

class TlsIT extends TlsNodeFixture {
    @Test
    void nodeStartsWithNoCertificate_followsItsFiles_andLogsJsonUpToItsStop() throws IOException {
        breakglassAndProbesWorkWithNoCertificate();
        certificateFollowsASwappedLinkAndOutlastsABadOne();
        stopsWithEveryLineInJson();
    }

    private void breakglassAndProbesWorkWithNoCertificate() {
        assertThat(rig.node().err()).contains("no client trusts", "REST on " + url);
        assertThat(rig.newcomer().breakGlass().has("certificate")).isTrue();
        assertThat(curl("-kf", url + "/q/health/ready").ok()).contains("UP");
        assertThat(curl("-k", url + "/q/health/group/dependencies").ok()).contains("http certificate");
        assertThat(curl(url.replace("https", "http") + "/q/health/ready").status())
                .isNotZero();
    }

    private void certificateFollowsASwappedLinkAndOutlastsABadOne() throws IOException {
        SelfSigned.in(secret.resolve("one"));
        swapTo("one");
        Call.eventually(() -> curlTrusting("one", "-f", url + "/q/health/ready").ok());

        Path two = issueAndSwapToTwo();
        Call.eventually(() -> curlTrusting("two", "-f", url + "/q/health/ready").ok());
        assertThat(curlTrusting("one", url + "/q/health/ready").status()).isEqualTo(60);

        Files.copy(two.resolve("key.pem"), secret.resolve("one/key.pem"), StandardCopyOption.REPLACE_EXISTING);
        swapTo("one");
        rig.node().shows("The one before it stays in force.");
        curlTrusting("two", "-f", "--tls-max", "1.2", url + "/q/health/ready").ok();
    }

    private void stopsWithEveryLineInJson() throws IOException {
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
