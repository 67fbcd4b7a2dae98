package dev.glasskey.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.ProxyRig;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.text.Id;
import dev.glasskey.text.Sha256;
import java.nio.file.Path;
import java.text.ParseException;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Who gets through the proxy, what the back end is told, and what is on the record. */
class ProxyIT {
    private final ProxyRig proxy = ProxyRig.shared();
    private final Rig rig = proxy.rig;
    private final User alice = rig.newcomer();
    private final String token = alice.token();

    private JWTClaimsSet assertion(JsonNode seen) {
        return Call.unchecked(() -> {
            SignedJWT jwt =
                    SignedJWT.parse(seen.at("/headers/x-glasskey-assertion").asText());
            JWKSet published = JWKSet.parse(
                    proxy.curl(null, proxy.url("none", "/.glasskey/jwks.json")).ok());
            assertThat(published.containsNonPublicKeys()).isFalse();
            assertThat(jwt.verify(new ECDSAVerifier(
                            published.getKeyByKeyId(jwt.getHeader().getKeyID()).toECKey())))
                    .isTrue();
            return jwt.getJWTClaimsSet();
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"--http1.1", "--http2"})
    void backEnd_getsTheRawPathAndAnAssertion_andNothingOfOursOrForged(String version) throws ParseException {
        JsonNode seen = proxy.curl(
                        token,
                        version,
                        "-D",
                        "head" + version,
                        "-H",
                        "X-Glasskey-Assertion: forged",
                        "-H",
                        "X_Glasskey_Person: root",
                        "-H",
                        "X-Forwarded-For: " + Sandbox.ROOM,
                        "-H",
                        "X-Original-URL: /admin",
                        "-H",
                        "Cookie: theme=dark; __Host-glasskey-app=x; glasskey=y; lang=de",
                        "-H",
                        "X-Own: kept",
                        proxy.url("wiki", "/projects/a%2Fb/./files?q=%20&token=hush"))
                .json();
        assertThat(seen.get("uri").asText()).isEqualTo("/projects/a%2Fb/./files?q=%20&token=hush");
        JsonNode headers = seen.get("headers");
        assertThat(headers.fieldNames())
                .toIterable()
                .containsExactlyInAnyOrder(
                        "accept",
                        "cookie",
                        "host",
                        "user-agent",
                        "x-own",
                        "x-forwarded-for",
                        "x-forwarded-host",
                        "x-forwarded-proto",
                        "x-glasskey-assertion");
        assertThat(Stream.of("cookie", "x-forwarded-for", "host")
                        .map(name -> headers.get(name).asText()))
                .containsExactly("theme=dark; lang=de", "127.0.0.1", "wiki.localhost:" + proxy.port);
        assertThat(rig.path("head" + version)).content().contains("theme=dark").doesNotContain("planted");

        JWTClaimsSet claims = assertion(seen);
        assertThat(List.of(
                        claims.getSubject(),
                        claims.getAudience(),
                        claims.getStringListClaim("groups"),
                        claims.getClaim("tier")))
                .containsExactly(alice.name(), List.of("wiki"), List.of("sre"), "none");
        assertThat(proxy.status(headers.get("x-glasskey-assertion").asText(), proxy.url("wiki", "/")))
                .isEqualTo(401);
        JsonNode read = rig.event("web.read", "person", alice.name());
        assertThat(read.get("requests").get(0).asText()).isEqualTo("0 GET /projects/a%2Fb/./files 200");
        assertThat(read.get("rule").asText()).isEqualTo("web");
    }

    @Test
    void backEndsOwnAuthorization_passes_whenOursGoesInProxyAuthorization() {
        JsonNode headers = proxy.curl("theirs", "-H", "Proxy-Authorization: Bearer " + token, proxy.url("wiki", "/"))
                .json()
                .get("headers");
        assertThat(headers.get("authorization").asText()).isEqualTo("Bearer theirs");
        assertThat(headers.has("proxy-authorization")).isFalse();
    }

    @Test
    void pathsAndMethods_cannotBeWalkedAround() {
        String dave = rig.user("dave").token();
        String mark = "?" + Id.random();
        assertThat(Stream.of("/admin", "/ADMIN/x", "/x/../admin/", "/%61dmin")
                        .map(path -> proxy.status(token, proxy.url("wiki", path + mark))))
                .containsOnly(403);
        assertThat(Stream.of("/admin/../x", "/x/..%2Fadmin", "/x/..;/admin", "/admin%2Fx", "/%zz")
                        .map(path -> proxy.status(token, proxy.url("wiki", path + mark))))
                .containsOnly(400);
        assertThat(Stream.of("/", "/static/../admin", "/static/..%2Fsecret", "/staticky")
                        .map(path -> proxy.status(null, proxy.url("wiki", path + mark))))
                .containsOnly(401);
        assertThat(proxy.status(dave, "-d", "x", proxy.url("wiki", "/" + mark))).isEqualTo(403);
        assertThat(proxy.status(dave, "-H", "X-HTTP-Method-Override: DELETE", proxy.url("wiki", "/" + mark)))
                .isEqualTo(400);
        assertThat(proxy.status(
                        dave,
                        "--http1.1",
                        "-H",
                        "Upgrade: websocket",
                        "-H",
                        "Connection: Upgrade",
                        proxy.url("wiki", "/socket" + mark)))
                .isEqualTo(403);
        assertThat(proxy.status(
                        token,
                        "--http1.1",
                        "--request-target",
                        "http://wiki.localhost/admin" + mark,
                        proxy.url("wiki", "/")))
                .isEqualTo(400);
        assertThat(proxy.status(token, proxy.url("none", "/" + mark))).isEqualTo(404);
        assertThat(proxy.wiki.seen).noneMatch(request -> request.contains(mark));

        assertThat(proxy.status(dave, "-I", proxy.url("wiki", "/"))).isEqualTo(200);
        assertThat(proxy.curl(null, "-H", "X-Glasskey-Assertion: forged", proxy.url("wiki", "/static/a.css"))
                        .json()
                        .get("headers")
                        .has("x-glasskey-assertion"))
                .isFalse();
        assertThat(rig.event("web.refused", "target", "wiki").get("requests").toString())
                .contains(" 401");
    }

    @Test
    void denial_followsTheTiers_andLeadsToTheRequestForm() {
        String page = proxy.curl(token, "-H", "Accept: text/html", proxy.url("panel", "/"))
                .ok();
        assertThat(page).contains("/?group=db-admin", "Request access");
        JsonNode known =
                proxy.curl(rig.user("dave").token(), proxy.url("panel", "/x")).json();
        assertThat(known.has("request_url")).isFalse();
        assertThat(rig.user("audrey").verb("why " + known.get("token").asText()).ok())
                .contains("GET /x on panel", "only for members of db-admin");
        assertThat(proxy.curl(
                                token,
                                "-H",
                                "Accept: text/html",
                                "-A",
                                "Mozilla/5.0 Gecko/20100101 Firefox/102.0",
                                proxy.url("wiki", "/"))
                        .ok())
                .contains("Update &lt;Firefox&gt;", "<a href=\"https://it.example.org/firefox\">");
        assertThat(proxy.status(token, "-A", "Mozilla/5.0 Gecko/20100101 Firefox/128.0", proxy.url("wiki", "/")))
                .isEqualTo(200);
        assertThat(alice.verb("apps").ok()).containsPattern("panel +" + proxy.url("panel", "") + " +request +db-admin");
    }

    @Test
    void device_countsOnlyIfListedAsOnesOwn_andLoweringItsTierCutsLiveUse() throws ParseException {
        String url = proxy.url("wiki", "/payroll/");
        assertThat(proxy.curl(token, url).ok())
                .contains("It takes a device of the tier medium", "no device certificate");
        assertThat(proxy.curl(token, "--cert", proxy.pem("client"), url).ok()).contains("is not in the inventory");
        String laptop = proxy.device(alice, "HIGH");
        assertThat(assertion(proxy.curl(token, "--cert", laptop, url).json()).getStringClaim("tier"))
                .isEqualTo("high");
        assertThat(proxy.curl(rig.peer().token(), "--cert", laptop, url).ok()).contains("someone else's");
        assertThat(rig.event("web.read", "person", alice.name()).get("device").asText())
                .isEqualTo("laptop-" + alice.name());

        // The port leads nowhere: only the ProxyCommand is used.
        Function<String, User> through = flags -> alice.via(1)
                .with(
                        "-o",
                        "ProxyCommand=" + Rig.LAUNCHER + " connect https://127.0.0.1:" + proxy.port + " --ca "
                                + proxy.pem("proxy") + " --cert " + laptop + flags);
        assertThat(alice.ssh("spare-1", "true").refused("no_access")).contains("glasskey connect");
        Call shell = through.apply("").lasting("spare-1");
        assertThat(through.apply(" --bind " + Sandbox.ROOM)
                        .ask("whoami")
                        .get("room")
                        .asText())
                .isEqualTo("hq");
        assertThat(through.apply("").ssh("spare-1", "head -c 5000000 /dev/zero").ok())
                .hasSize(5_000_000);
        proxy.device(alice, "low");
        shell.refused("access_ended");
        assertThat(proxy.curl(token, "--cert", laptop, url).ok()).contains("has the tier low");
    }

    @Test
    void change_isOnTheRecordBeforeItGoes_andUnderApproveWaitsForAPeerWhoSeesIt() throws ParseException {
        proxy.curl(token, "-X", "DELETE", proxy.url("wiki", "/page")).ok();
        assertThat(rig.events("web.started", "person", alice.name())).hasSize(1);
        assertThat(rig.event("web.ended", "person", alice.name()).get("status").asInt())
                .isEqualTo(200);

        String uri = "/deploy?v=" + Id.random();
        assertThat(proxy.status(token, proxy.url("wiki", "/deploy"))).isEqualTo(200);
        Call waiting = proxy.curl(token, "-H", "X-Force: yes", "-d", "to=prod", proxy.url("wiki", uri));
        String id = rig.event("request.opened", "path", uri).get("request").asText();
        assertThat(rig.peer().verb("pending").ok())
                .contains("POST", uri, "X-Force: yes".toLowerCase(Locale.ROOT), "to=prod");
        alice.verb("approve " + id).refused("own_request");
        assertThat(proxy.wiki.seen).doesNotContain("POST " + uri);
        alice.grant("10m");
        rig.peer().approve(id);
        assertThat(assertion(waiting.json()).getStringListClaim("groups"))
                .as("an assertion made after the wait")
                .contains("db-admin");
        assertThat(waiting.json().get("sha256").asText()).isEqualTo(Sha256.of("to=prod".getBytes(UTF_8)));

        assertThat(rig.events("web.started", "request", id))
                .as("the use of the approval")
                .map(started -> started.get("approvers").toString())
                .containsExactly("[\"peer\"]");

        Call denied = proxy.curl(token, "-d", "x", proxy.url("wiki", uri + "2"));
        rig.peer()
                .verb("deny "
                        + rig.event("request.opened", "path", uri + "2")
                                .get("request")
                                .asText())
                .ok();
        assertThat(denied.json().get("code").asText()).isEqualTo("denied");
        Call left = proxy.curl(token, "-d", "x", proxy.url("wiki", uri + "3"));
        rig.event("request.opened", "path", uri + "3");
        left.process.destroy();
        rig.event("request.withdrawn", "path", uri + "3");
        assertThat(proxy.wiki.seen).filteredOn(request -> request.contains(uri)).hasSize(1);
    }

    @Test
    void breakglassToken_readsFromItsRoomAlone_andItsChangesWaitForAnotherResponder() throws ParseException {
        JsonNode glass = alice.breakGlass();
        String pass = glass.get("token").asText();
        assertThat(proxy.curl(pass, "-H", "X-Forwarded-For: " + Sandbox.ROOM, proxy.url("panel", "/"))
                        .json()
                        .get("code")
                        .asText())
                .isEqualTo("not_in_room");
        assertThat(assertion(proxy.curl(pass, "--interface", Sandbox.ROOM, proxy.url("panel", "/"))
                                .json())
                        .getStringClaim("breakglass"))
                .isEqualTo(glass.get("id").asText());
        // Over TLS, a balancer may only be passing on what its client wrote.
        assertThat(Stream.of("guess", ProxyRig.GATEWAY_SECRET)
                        .map(secret -> proxy.status(
                                pass,
                                "--interface",
                                Rig.BALANCER,
                                "-H",
                                "X-Glasskey-Gateway: " + secret,
                                "-H",
                                "X-Forwarded-For: " + Sandbox.ROOM,
                                proxy.url("panel", "/"))))
                .containsExactly(403, 200);

        Call change = proxy.curl(pass, "--interface", Sandbox.ROOM, "-X", "POST", proxy.url("panel", "/restart"));
        String id = rig.event("request.opened", "breakglass", glass.get("id").asText())
                .get("request")
                .asText();
        rig.user("carol").verb("approve " + id).refused("not_an_approver");
        rig.peer().approve(id);
        assertThat(change.json().get("method").asText()).isEqualTo("POST");
        alice.verb("close " + glass.get("id").asText()).ok();
        assertThat(proxy.status(pass, "--interface", Sandbox.ROOM, proxy.url("panel", "/")))
                .isEqualTo(403);
        assertThat(rig.user("other").verb("review " + glass.get("id").asText()).ok())
                .contains("POST /restart");
    }

    @Test
    void backEnds_areBalanced_deadOnesSkipped_andBothEndsOfTlsProved() {
        assertThat(IntStream.range(0, 8)
                        .mapToObj(n -> proxy.curl(token, "-d", "x", proxy.url("pair", "/"))
                                .json()
                                .get("port")
                                .asInt()))
                .containsOnly(proxy.wiki.port, proxy.twin.port);
        assertThat(proxy.status(token, proxy.url("mutual", "/"))).isEqualTo(200);
        assertThat(Stream.of("forged", "down").map(app -> proxy.status(token, proxy.url(app, "/"))))
                .containsOnly(502);
    }

    @Test
    void rememberedToken_outlivesASwitchOfItsKey_butNotItsRetirement() {
        String page = proxy.url("wiki", "/");
        Path keys = rig.box.data().keys();
        assertThat(proxy.status(token, page)).isEqualTo(200);
        InProcessCommand.glasskey("keys", "stage", "token", "assertion", "--keys", keys)
                .ok();
        InProcessCommand.glasskey("keys", "switch", "token", "assertion", "--keys", keys)
                .ok();
        Call.eventually(
                () -> assertThat(rig.events("key.changed", "state", "switched")).hasSize(2));
        assertThat(proxy.status(token, page)).isEqualTo(200);

        InProcessCommand.glasskey("keys", "retire", "token", "--now", "--keys", keys)
                .ok();
        rig.event("key.changed", "state", "steady");
        assertThat(proxy.status(token, page)).isEqualTo(401);
        assertThat(assertion(proxy.curl(alice.token(), page).json()).getSubject())
                .isEqualTo(alice.name());
    }
}
