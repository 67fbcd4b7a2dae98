package dev.glasskey.cluster;

import static dev.glasskey.cluster.ThreeNodes.a;
import static dev.glasskey.cluster.ThreeNodes.all;
import static dev.glasskey.cluster.ThreeNodes.b;
import static dev.glasskey.cluster.ThreeNodes.c;
import static dev.glasskey.cluster.ThreeNodes.events;
import static dev.glasskey.cluster.ThreeNodes.lasting;
import static dev.glasskey.cluster.ThreeNodes.postgres;
import static dev.glasskey.cluster.ThreeNodes.receiver;
import static dev.glasskey.cluster.ThreeNodes.rig;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.credential.Signer;
import dev.glasskey.policy.Caller;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.ClusterNode;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Json;
import io.restassured.response.Response;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Several nodes are one service. Each test leaves them healthy. */
class ClusterIT {
    @BeforeAll
    static void start() throws IOException {
        ThreeNodes.start(false);
    }

    @AfterAll
    static void stop() {
        ThreeNodes.stop();
    }

    @Test
    void grant_askedApprovedUsedAndRevoked_eachOnAnotherNode() {
        Call waiting = a.user("u0").verb("request db-admin --reason x --wait");
        String id = waiting.waitsFor(1);
        b.user("peer").approve(id);
        assertThat(waiting.ok()).contains("is active");
        Call live = lasting(c.user("u0"), "db-1");

        assertThat(b.user("u0").ask("revoke " + id).has("warning")).isFalse();

        live.refused("access_ended");
        Call denied = a.user("u0").verb("request db-admin --reason x --wait");
        c.user("peer").verb("deny " + denied.waitsFor(1) + " --reason not now").ok();
        denied.refused("denied");
        Call.eventually(() ->
                assertThat(a.user("u0").verb("show " + denied.waitsFor(1)).ok()).contains("denied by peer", "not now"));
    }

    @Test
    void votesThatRace_countOnce_andSoDoExpiriesAndLapses() {
        String brief = a.user("u1").request("self-serve", "2s");
        String lapsing = b.user("u1").request("hasty", "10m");
        String two = a.user("u1").request("two-keys", "10m");
        assertThat(all.stream().map(node -> node.user("peer").verb("approve " + two)).toList().stream()
                        .map(Call::status))
                .containsExactlyInAnyOrder(0, 1, 1);
        assertThat(Stream.of(
                                a.user("other").verb("approve " + two),
                                b.user("u2").verb("approve " + two),
                                c.user("u3").verb("approve " + two))
                        .map(Call::status))
                .containsExactlyInAnyOrder(0, 1, 1);
        assertThat(events("request.voted", "request", two)).hasSize(1);
        assertThat(events("request.approved", "request", two)).hasSize(1);
        assertThat(postgres.query("select count(*) from membership_vote where membership_id = '" + two + "'"))
                .isEqualTo("2");

        Path mark = rig.fresh();
        Call command = a.user("u1").ssh("core-1", "echo once >> " + mark);
        String id = command.waitsFor(1);
        assertThat(Stream.of(
                                a.user("other").verb("approve " + id),
                                b.user("u2").verb("approve " + id),
                                c.user("u3").verb("approve " + id))
                        .map(Call::status))
                .containsExactlyInAnyOrder(0, 1, 1);
        command.ok();
        assertThat(mark).hasContent("once");

        Call.eventually(() -> assertThat(postgres.query(
                        "select state from membership where id in ('" + brief + "', '" + lapsing + "') order by 1"))
                .isEqualTo("expired\nlapsed"));
        a.user("u1").verb("revoke " + two).ok();
        assertThat(events("grant.expired", "request", brief)).hasSize(1);
        assertThat(events("request.lapsed", "request", lapsing)).hasSize(1);
    }

    @Test
    void command_isShownAndAnsweredOnAnotherNode_underTheSameChecks() {
        Call command = a.user("u2").start("core-1", "cat").type("the input").endInput();
        String id = command.waitsFor(1);
        b.user("u2").verb("approve " + id).refused("own_request");
        b.user("dave").verb("approve " + id).refused("not_an_approver");
        assertThat(b.user("dave").ask("pending")).isEmpty();
        assertThat(b.user("peer").card(id).toString())
                .isEqualTo(a.user("peer").card(id).toString())
                .contains("the input");

        c.user("peer").verb("deny " + id + " --reason wrong host").ok();

        assertThat(command.refused("denied")).contains("by peer: wrong host");
        Call.eventually(() -> assertThat(b.user("peer").ask("pending")).isEmpty());
        b.user("other").verb("approve " + id).refused("already_ended");
    }

    @Test
    void session_isListedWatchedKilledAndLockedOut_fromAnotherNode() {
        Call live = a.user("u3").lasting("open-1");
        JsonNode listed = b.user("adam").ask("sessions").get(0);
        assertThat(listed.get("node").asText()).isEqualTo("a");
        String id = listed.get("id").asText();
        assertThat(b.user("dave").ask("sessions")).isEmpty();
        b.user("dave").verb("kill " + id).refused("not_found");
        b.user("dave").verb("watch " + id).refused("not_found");
        Call watching = c.user("audrey").start("glasskey", "watch " + id).shows("Watching u3");
        live.shows("audrey is watching").type("seen from afar\n");
        watching.shows("seen from afar");

        b.user("adam").verb("kill " + id + " --reason enough").ok();

        assertThat(live.refused("killed")).contains("adam ended this session: enough");
        watching.shows("The session has ended");

        Call again = a.user("carol").lasting("open-1");
        String lock =
                b.user("adam").ask("lock --person carol --reason x").get("id").asText();
        again.refused("access_ended");
        c.user("ada")
                .approve(a.user("adam")
                        .ask("unlock " + lock + " --reason x")
                        .get("id")
                        .asText());
        Call.eventually(() -> b.user("carol").ssh("open-1", "true").ok());
    }

    @Test
    void breakglass_holdsOnEveryNode_untilItIsClosedOnAny_andAlertsOnce() {
        String id = a.user("u0").breakGlass().get("id").asText();
        Call.eventually(
                () -> assertThat(b.user("u0").inRoom().verb("whoami").ok()).contains(id));
        b.user("u0").ssh("vault-1", "true").refused("not_in_room");
        Call live = b.user("u0").inRoom().start("vault-1", "echo up; sleep 60");
        c.user("peer").approve(live.waitsFor(1));
        live.shows("up\n");

        c.user("peer").verb("close " + id).ok();

        live.refused("access_ended");
        receiver.awaitPost("/hook", "Breakglass " + id + " of u0 is closed");
        assertThat(receiver.posts("/hook", "broke the glass in hq (" + id)).hasSize(1);
        Call.eventually(() -> assertThat(a.user("other").ask("review " + id).toString())
                .contains("echo up; sleep 60", "closed it", "\"intact\":true"));
        a.user("peer").verb("sign " + id + " --note x").refused("own_request");
    }

    @Test
    void browser_signsInOnOneNode_isKnownToAll_andItsLinkWorksOnce() {
        String link = URI.create(a.user("u1").ask("login").get("url").asText()).getRawQuery();
        Call.eventually(() -> b.http()
                .header("Sec-Fetch-Site", "cross-site")
                .get("/sign-in/link?" + link)
                .then()
                .statusCode(200));
        String cookie = b.http().get("/sign-in/link?" + link).cookie("glasskey");
        all.forEach(node -> node.http().get("/sign-in/link?" + link).then().statusCode(401));
        Call.eventually(
                () -> c.http().cookie("glasskey", cookie).get("/").then().statusCode(200));
        String app = entersAnApp(cookie);

        String form = c.http()
                .cookie("glasskey", cookie)
                .get("/")
                .asString()
                .replaceFirst("(?s).*?name=\"csrf\" value=\"([^\"]+)\".*", "$1");

        a.http()
                .cookie("glasskey", cookie)
                .contentType("application/x-www-form-urlencoded")
                .formParam("csrf", form)
                .post("/sign-out")
                .then()
                .statusCode(303);

        Call.eventually(
                () -> b.http().cookie("glasskey", cookie).get("/").then().statusCode(303));
        Call.eventually(() ->
                b.app("wiki.test").cookie("glasskey-app", app).get("/").then().statusCode(401));
    }

    /** Each step goes to another node, as a balancer may send it. */
    private static String entersAnApp(String consoleCookie) {
        Response begun = a.app("wiki.test").accept("text/html").get("/");
        URI back = URI.create(b.http()
                .cookie("glasskey", consoleCookie)
                .get(URI.create(begun.header("Location")).getPath())
                .header("Location"));
        Function<ClusterNode, Response> enter =
                node -> node.app("wiki.test").cookies(begun.cookies()).get(back.getPath() + "?" + back.getQuery());
        String app = enter.apply(c).then().statusCode(303).extract().cookie("glasskey-app");
        enter.apply(a).then().statusCode(401);
        a.app("wiki.test").cookie("glasskey-app", app).get("/").then().statusCode(200);
        return app;
    }

    @Test
    void rollback_reachesEveryNode_andABrokenPushAlertsOnce() {
        rig.write("site/policy/wide.yaml", "rules: [{name: wide, people: [dave], targets: [spare-1], then: allow}]");
        all.forEach(node ->
                Call.eventually(() -> node.user("dave").ssh("spare-1", "true").ok()));
        Call live = c.user("dave").lasting("spare-1");

        a.user("adam").verb("rollback --reason wide").ok();

        live.refused("access_ended");
        // A node that heard of the rollback only after the next push would set that aside too.
        all.forEach(node ->
                Call.eventually(() -> node.user("dave").ssh("spare-1", "true").refused("no_access")));
        rig.write("site/policy/wide.yaml", "rulez: []");
        all.forEach(node -> node.call().shows("policy/ has errors"));
        rig.write("site/policy/wide.yaml", "# mended\n");
        receiver.awaitPost("/hook", "The rollback of policy/ has ended");
        all.forEach(node -> Call.eventually(() -> assertThat(node.data.outbox()).isEmptyDirectory()));
        assertThat(receiver.posts("/hook", "policy/ has errors")).hasSize(1);
    }

    @Test
    void whatIsWrittenToTheDatabaseWithoutTheKeys_isNotBelieved() throws IOException {
        Call command = a.user("u2").ssh("core-1", "true");
        String id = command.waitsFor(1);
        String run = a.user("audrey").ask("nodes").get(0).get("run").asText();
        var move = Map.of(
                "type",
                "APPROVE",
                "request",
                id,
                "proof",
                Map.of(),
                "by",
                new Caller(
                        "peer",
                        SshKey.parse(rig.box.publicKey("peer")).fingerprint(),
                        InetAddress.getLoopbackAddress()));
        var question = Map.of("id", "1", "from", "x", "to", run, "line", "move", "body", Json.write(move));
        Consumer<Path> send = keys ->
                postgres.query("insert into notice (tx, sent, topic, body) values (txid_current(), now(), 'question', '"
                        + new MessageSigner(Signer.forTokens(keys)).seal(Calls.QUESTION, question) + "')");

        send.accept(rig.fresh());
        // A later question has been answered, so that one has been read.
        b.user("dave").verb("approve " + id).refused("not_an_approver");

        assertThat(events("request.approved", "request", id)).isEmpty();
        send.accept(b.data.keys());
        command.ok();
    }
}
