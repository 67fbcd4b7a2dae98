package dev.glasskey.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.ProxyRig;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Signing browsers in to apps, and deciding for a real nginx and other gateways. */
class GatewaysIT {
    private static final String PAGE = "Accept: text/html";

    private final ProxyRig proxy = ProxyRig.shared();
    private final Rig rig = proxy.rig;
    private final User alice = rig.newcomer();
    private final Path jar = rig.fresh();

    private Call browse(Object... more) {
        return proxy.curl(
                null,
                Stream.concat(Stream.of("-b", jar, "-c", jar, "-H", PAGE), Arrays.stream(more))
                        .toArray());
    }

    private String redirect(String url) {
        return browse("-o", "/dev/null", "-w", "%{redirect_url}", url).ok();
    }

    private String signIn() {
        return redirect(alice.ask("login").get("url").asText());
    }

    @Test
    void browser_signsInThroughTheConsole_inTabsThatDoNotUndoEachOther_forThatAppAlone() throws IOException {
        String first = redirect(proxy.url("wiki", "/one?a=%2F"));
        String second = redirect(proxy.url("wiki", "//evil.example.org/two"));
        assertThat(redirect(first)).endsWith("/sign-in");
        assertThat(signIn()).isEqualTo(first);
        String backFromSecond = redirect(second);
        String backFromFirst = redirect(first);
        assertThat(redirect(backFromSecond)).isEqualTo(proxy.url("wiki", "//evil.example.org/two"));
        assertThat(browse("-L", backFromFirst).json().get("uri").asText()).isEqualTo("/one?a=%2F");
        assertThat(browse(proxy.url("wiki", "/")).json().at("/headers/cookie").asText())
                .isEqualTo("theme=dark");

        // A code is good once, and only in the browser that asked for it.
        assertThat(browse(backFromFirst).ok()).contains("not begun in this browser");
        assertThat(proxy.status(null, redirect(redirect(proxy.url("pair", "/")))))
                .isEqualTo(401);
        String cookie = "Cookie: __Host-glasskey-app="
                + Files.readString(jar).replaceFirst("(?s).*__Host-glasskey-app\t(\\S+).*", "$1");
        assertThat(Stream.of("wiki", "pair").map(app -> proxy.status(null, "-H", cookie, proxy.url(app, "/"))))
                .containsExactly(200, 401);
        assertThat(Stream.of(
                                "Origin: " + proxy.url("wiki", ""),
                                "Origin: " + proxy.url("pair", ""),
                                "Origin: https://wiki.localhost:1",
                                "Sec-Fetch-Site: same-site")
                        .map(page -> proxy.status(null, "-H", cookie, "-H", page, "-d", "x", proxy.url("wiki", "/"))))
                .containsExactly(200, 401, 401, 401);

        Call events =
                proxy.curl(null, "-H", cookie, proxy.url("wiki", "/events")).shows("data: first");
        String console = "http://127.0.0.1:" + rig.httpPort;
        String csrf = browse(console + "/").ok().replaceFirst("(?s).*?name=\"csrf\" value=\"([^\"]+).*", "$1");
        browse("-d", "csrf=" + csrf, console + "/sign-out").ok();
        assertThat(events.status()).isNotZero();
        assertThat(proxy.status(null, "-H", cookie, proxy.url("wiki", "/"))).isEqualTo(401);
    }

    @Test
    void nginx_withTheManualsConfiguration_asksForEachRequest() throws IOException {
        String server = Files.readString(Path.of("docs/proxy.md"))
                .replaceFirst("(?s).*?```nginx\n(.*?)```.*", "$1")
                .replace("SECRET", ProxyRig.GATEWAY_SECRET)
                .replace("https://glasskey.example.org:8443", "https://127.0.0.1:" + proxy.port)
                .replace("http://127.0.0.1:3000", "http://127.0.0.1:" + proxy.wiki.port);
        Path config = rig.write("nginx/nginx.conf", """
                daemon off; master_process off; pid nginx.pid; events {}
                http {
                  client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
                  access_log off;
                  server { listen 127.0.0.1:%d; server_name outside.localhost; proxy_bind %s; %s }
                }
                """.formatted(proxy.nginxPort, Rig.BALANCER, server));
        rig.run("/usr/sbin/nginx", "-t", "-p", config.getParent(), "-e", "stderr", "-c", config)
                .ok();
        Call nginx = rig.run("/usr/sbin/nginx", "-p", config.getParent(), "-e", "stderr", "-c", config);
        String url = "http://outside.localhost:" + proxy.nginxPort;
        String token = alice.token();
        try {
            Call.eventually(() -> assertThat(proxy.status(null, url + "/")).isEqualTo(401));
            JsonNode seen = proxy.curl(
                            token,
                            "-H",
                            "X-Glasskey-Assertion: forged",
                            "-H",
                            "X-Forwarded-For: forged",
                            "-H",
                            "X-Original-URI: /forged",
                            "-H",
                            "Cookie: a=b; glasskey-app=c",
                            "-d",
                            "x",
                            url + "/a%2Fb")
                    .json();
            assertThat(seen.get("uri").asText()).isEqualTo("/a%2Fb");
            assertThat(seen.at("/headers/x-glasskey-assertion").asText()).startsWith("eyJ");
            assertThat(seen.at("/headers/cookie").asText()).isEqualTo("a=b");
            assertThat(seen.toString()).doesNotContain(token, ProxyRig.GATEWAY_SECRET, "forged");
            assertThat(rig.events("web.started", "person", alice.name())
                            .get(0)
                            .get("gateway")
                            .asText())
                    .isEqualTo("edge");
            assertThat(proxy.curl(token, url + "/x/../admin").json().get("code").asText())
                    .isEqualTo("no_access");
            for (String method : List.of("POST", "GET")) {
                assertThat(proxy.curl(token, "-X", method, "-d", "x", url + "/deploy")
                                .ok())
                        .contains("This needs a peer");
            }
            assertThat(rig.events("access.refused", "person", alice.name())).hasSize(3);

            assertThat(proxy.status(token, "-H", "X-Forwarded-Uri: /", url + "/admin"))
                    .isEqualTo(403);
            assertThat(proxy.curl(token, "-i", url + "/.glasskey/auth").ok()).doesNotContainIgnoringCase("assertion");

            signIn();
            assertThat(browse("-L", url + "/page?x=1").json().get("uri").asText())
                    .isEqualTo("/page?x=1");
        } finally {
            nginx.process.destroy();
        }
    }

    @Test
    void envoyAndTheDecisionEndpoint_answerOnlyAGateway() throws IOException {
        String token = alice.token();
        String secret = "X-Glasskey-Gateway: " + ProxyRig.GATEWAY_SECRET;
        String envoy = proxy.url("wiki", "/.glasskey/envoy");
        assertThat(proxy.status(token, envoy + "/page")).isEqualTo(403);
        assertThat(proxy.curl(token, "-i", "-H", secret, envoy + "/page?x").ok())
                .contains(
                        " 200",
                        "x-glasskey-assertion: eyJ",
                        "x-envoy-auth-headers-to-remove: authorization,proxy-authorization,x-glasskey-gateway");
        assertThat(proxy.status(token, "-H", secret, envoy + "/admin")).isEqualTo(403);
        assertThat(proxy.status(null, "-H", secret, "-H", PAGE, envoy + "/page"))
                .isEqualTo(302);

        String pem = Files.readString(Path.of(proxy.device(alice, "medium")));
        Function<Map<String, String>, JsonNode> decide = headers -> proxy.curl(
                        null,
                        "-H",
                        secret,
                        "--json",
                        Json.write(
                                Map.of("method", "GET", "url", "https://wiki.localhost/payroll/", "headers", headers)),
                        proxy.url("none", "/.glasskey/decide"))
                .json();
        assertThat(decide.apply(Map.of("Authorization", "Bearer " + token)).toString())
                .contains("\"allow\":false", "tier medium");
        assertThat(decide.apply(Map.of(
                                "Authorization",
                                "Bearer " + token,
                                "X-Client-Certificate",
                                URLEncoder.encode(pem.substring(pem.indexOf("-----BEGIN CERT")), UTF_8)
                                        .replace("+", "%20")))
                        .toString())
                .contains("\"allow\":true", "\"rule\":\"payroll\"");
        assertThat(proxy.status(null, "-H", secret, "--json", "{\"uri\": 1}", proxy.url("none", "/.glasskey/decide")))
                .isEqualTo(400);
    }

    @Test
    void questionThatCannotBeRead_isToldWhy_inItsOwnTerms() {
        Map.of(
                        "{\"uri\": 1}",
                        "it has an unknown field 'uri'",
                        "{\"headers\": []}",
                        "the field 'headers' has the wrong type",
                        "[]",
                        "it must be one JSON object",
                        "{} {}",
                        "it must be one JSON object",
                        "null",
                        "it is null",
                        "{\"url\": NaN}",
                        "Non-standard token 'NaN'",
                        "{\"method\": \"GET\", \"url\": \"https://a/\", \"headers\": {\"a\": null}}",
                        "a header has no value")
                .forEach((question, fault) -> assertThat(proxy.curl(
                                        null,
                                        "-H",
                                        "X-Glasskey-Gateway: " + ProxyRig.GATEWAY_SECRET,
                                        "--json",
                                        question,
                                        proxy.url("none", "/.glasskey/decide"))
                                .json()
                                .get("detail")
                                .asText())
                        .isEqualTo("The question cannot be read: " + fault + "."));
    }
}
