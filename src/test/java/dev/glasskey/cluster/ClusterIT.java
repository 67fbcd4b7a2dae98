package dev.glasskey.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.credential.Signer;
import dev.glasskey.journal.Segments;
import dev.glasskey.policy.Caller;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Member;
import dev.glasskey.rig.Postgres;
import dev.glasskey.rig.Receiver;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.ScimService;
import dev.glasskey.rig.User;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** Three real nodes on one PostgreSQL. They are started once, and the last test breaks them. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ClusterIT {
    private static Rig rig;
    private static Postgres postgres;
    private static Receiver receiver;
    private static ScimService directory;
    private static Member a;
    private static Member b;
    private static Member c;
    private static List<Member> all;

    @BeforeAll
    static void start() throws IOException {
        rig = new Rig();
        receiver = rig.box.own(new Receiver());
        directory = rig.box.own(new ScimService("vera"));
        directory.group("fixers");
        rig.write("site/panic-room-config/alerts.yaml", receiver.sinks());
        rig.write("site/drills/drills.yaml", "drills: {missed: {room: hq, targets: [db-1], schedule: \"0 3 1 1 *\"}}");
        rig.write("site/policy/more.yaml", """
                people: {vera: {email: vera@example.org, groups: [sre], keys: ["%s"]}}
                groups: {fixer: {eligible: [sre], approvals: 0}}
                directories: {corp: {%s, groups: {fixer: fixers}}}
                """.formatted(rig.box.publicKey("vera"), directory.settings()));
        postgres = new Postgres(rig).start();
        a = new Member(rig, "a", postgres);
        b = new Member(rig, "b", postgres);
        c = new Member(rig, "c", postgres);
        all = List.of(a, b, c);
        for (Member node : all) {
            rig.write(
                    "node-" + node + "/snapshot/timetable.json",
                    "{\"last_due\": {\"missed\": \"2020-01-01T00:00:00Z\"}}");
            node.start("--drain", "1m");
        }
        all.forEach(Member::ready);
        all.forEach(ClusterIT::hearsTheOthers);
    }

    @AfterAll
    static void stop() {
        all.forEach(node -> node.call().process.destroyForcibly());
        rig.close();
    }

    private static void hearsTheOthers(Member node) {
        User audrey = node.user("audrey");
        await().atMost(Call.PATIENCE).untilAsserted(() -> {
            assertThat(audrey.ask("nodes").findValuesAsText("name")).containsExactly("a", "b", "c");
            assertThat(audrey.verb("whoami").ok()).doesNotContain("DEGRADED");
        });
    }

    /** From the nodes' own journals. */
    private static List<JsonNode> events(String kind, String field, String value) {
        return all.stream()
                .flatMap(node -> node.records().stream())
                .filter(event -> event.path("kind").asText().equals(kind)
                        && event.path(field).asText().equals(value))
                .toList();
    }

    private static Call lasting(User user, String target) {
        Call.eventually(() -> user.ssh(target, "true").ok());
        return user.lasting(target);
    }

    @Test
    @Order(1)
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
    @Order(2)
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
    @Order(3)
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
    @Order(4)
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
    @Order(5)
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
    @Order(6)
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
    }

    @Test
    @Order(7)
    void rollback_reachesEveryNode_andABrokenPushAlertsOnce() {
        rig.write("site/policy/wide.yaml", "rules: [{name: wide, people: [dave], targets: [spare-1], then: allow}]");
        all.forEach(node ->
                Call.eventually(() -> node.user("dave").ssh("spare-1", "true").ok()));
        Call live = c.user("dave").lasting("spare-1");

        a.user("adam").verb("rollback --reason wide").ok();

        live.refused("access_ended");
        rig.write("site/policy/wide.yaml", "rulez: []");
        all.forEach(node -> node.call().shows("policy/ has errors"));
        rig.write("site/policy/wide.yaml", "# mended\n");
        receiver.awaitPost("/hook", "The rollback of policy/ has ended");
        all.forEach(node -> Call.eventually(() -> assertThat(node.data.outbox()).isEmptyDirectory()));
        assertThat(receiver.posts("/hook", "policy/ has errors")).hasSize(1);
    }

    @Test
    @Order(8)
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
                        + new Envelopes(Signer.forTokens(keys)).seal(Calls.QUESTION, question) + "')");

        send.accept(rig.fresh());
        // A later question has been answered, so that one has been read.
        b.user("dave").verb("approve " + id).refused("not_an_approver");

        assertThat(events("request.approved", "request", id)).isEmpty();
        send.accept(b.data.keys());
        command.ok();
    }

    @Test
    @Order(9)
    void underLoad_theLeaderDies_theDatabaseRestarts_aNodeIsCutOff_andOneDrains() throws Exception {
        Call.eventually(
                () -> assertThat(events("drill.finished", "drill", "missed")).isNotEmpty());
        String fixer = a.user("vera").request("fixer", "1h");
        all.forEach(node -> Call.eventually(
                () -> assertThat(node.user("vera").verb("grants").ok()).contains("corp: confirmed")));
        try (var traffic = new Traffic(
                all,
                Stream.of("u2", "u3").map(name -> a.user(name).token()).toList(),
                Stream.of("peer", "other").map(name -> a.user(name).token()).toList())) {
            traffic.goesOn();
            leaderDies(fixer);
            traffic.goesOn();
            postgres.stop();
            all.forEach(node -> node.call().shows("The database is away"));
            postgres.start();
            all.forEach(ClusterIT::hearsTheOthers);
            traffic.goesOn();
            nodeIsCutOff();
            traffic.goesOn();
            nodeDrains();
            traffic.close();
            nothingIsLostOrDoubled(traffic);
        }
    }

    private static void leaderDies(String fixer) {
        var leaders = new ArrayList<String>();
        Call.eventually(() -> {
            a.user("audrey")
                    .ask("nodes")
                    .valueStream()
                    .filter(node -> node.get("leads").asBoolean())
                    .forEach(node -> leaders.add(node.get("name").asText()));
            assertThat(leaders).hasSize(1);
        });
        Member leader = all.stream()
                .filter(node -> leaders.contains(node.name))
                .findFirst()
                .orElseThrow();
        Member other = leader == a ? b : a;
        leader.user("u0").ssh("open-1", "echo ENDED | tr A-Z a-z").ok();
        leader.user("u0")
                .start("open-1", "echo UNFINISHED | tr A-Z a-z; exec cat")
                .shows("unfinished");
        String unfinished = leader.user("u0").session();
        String waiting = leader.user("u0").request("db-admin", "10m");
        Call.eventually(() ->
                assertThat(other.user("audrey").verb("cast " + unfinished).ok()).contains("\"unfinished"));

        leader.call().process.destroyForcibly().onExit().join();

        assertThat(other.user("audrey").ask("history --search ended").findValuesAsText("in"))
                .contains("output");
        assertThat(rig.local("replay", unfinished, "--data", other.data.root()).ok())
                .contains("unfinished");
        other.user("peer").approve(waiting);
        other.user("u0").verb("revoke " + waiting).ok();
        other.user("vera").verb("revoke " + fixer).ok();
        Call.eventually(() -> assertThat(directory.group("fixers")).isEmpty());
        assertThat(directory.asked.stream().filter(asked -> asked.method().equals("PATCH")))
                .hasSize(2);
        other.user("adam").verb("lock --person dave --reason while it was down").ok();
        leader.start("--drain", "1m").ready();
        leader.user("dave").ssh("open-1", "echo hi").refused("locked");
        all.forEach(ClusterIT::hearsTheOthers);
    }

    private static void nodeIsCutOff() {
        rig.write("site/bastion/stale.yaml", "database: {staleness: 10s}");
        String unheard = a.user("u0").request("self-serve", "1h");
        String ended = a.user("u1").request("self-serve", "1h");
        Call live = lasting(c.user("u0"), "db-1");
        Call near = lasting(a.user("u1"), "db-1");
        Call.eventually(() -> c.user("u1").ssh("db-1", "true").ok());

        c.cable.cut(true);

        a.user("u0").verb("revoke " + unheard).ok();
        assertThat(c.user("u1").verb("revoke " + ended).ok()).contains("WARNING", "only on this node");
        assertThat(c.user("adam").ask("lock --target spare-1 --reason x").has("warning"))
                .isTrue();
        String glass = c.user("u0").breakGlass().get("id").asText();
        Call command = c.user("u0").inRoom().ssh("vault-1", "echo still");
        c.user("peer").approve(command.waitsFor(1));
        assertThat(command.ok()).isEqualTo("still\n");
        c.user("peer").verb("close " + glass).ok();
        live.refused("access_ended");
        receiver.awaitPost("/hook", "memberships do not count on it");
        c.user("u1").ssh("open-1", "true").ok();

        c.cable.cut(false);

        near.refused("access_ended");
        Call.eventually(() -> assertThat(b.user("adam").verb("locks").ok()).contains("spare-1"));
        all.forEach(ClusterIT::hearsTheOthers);
        c.user("u0").ssh("db-1", "true").refused("no_access");
    }

    private static void nodeDrains() {
        String grant = a.user("u0").request("self-serve", "1h");
        Call granted = lasting(b.user("u0"), "db-1");
        Call finishing = b.user("u1").lasting("open-1");

        b.call().process.destroy();

        granted.shows("This node is shutting down, and ends this session in 1m");
        assertThat(b.user("u1").ssh("open-1", "true").status()).isEqualTo(255);
        b.http().get("/q/health/ready").then().statusCode(503);
        a.user("u0").verb("revoke " + grant).ok();
        granted.refused("access_ended");
        assertThat(finishing.type("last words\n").endInput().ok()).endsWith("last words\n");
        b.call().status();
        List<JsonNode> records = b.records();
        assertThat(records.subList(records.size() - 2, records.size()))
                .extracting(record -> record.get("kind").asText())
                .containsExactly("node.stopped", "journal.checkpoint");
    }

    private static void nothingIsLostOrDoubled(Traffic traffic) throws IOException {
        Function<String, List<String>> ids = where -> postgres.query("select id from membership where " + where)
                .lines()
                .toList();
        assertThat(ids.apply("true")).containsAll(traffic.asked);
        assertThat(ids.apply("starts is not null")).containsAll(traffic.approved);
        assertThat(ids.apply("state in ('revoked', 'withdrawn')")).containsAll(traffic.revoked);
        assertThat(traffic.approved).doesNotHaveDuplicates();
        assertThat(postgres.query("select count(*) from membership_vote where place > 0"))
                .as("the one request that took two")
                .isEqualTo("1");
        assertThat(events("drill.finished", "drill", "missed")).hasSize(1);
        for (Member node : all) {
            String journal = Segments.identity(node.data.journal()).orElseThrow();
            List<String> hashes = node.records().stream()
                    .map(record -> record.get("hash").asText())
                    .toList();
            Call.eventually(() -> assertThat(postgres.query("select line::json ->> 'hash' from event where journal = '"
                                    + journal + "' order by seq")
                            .lines())
                    .startsWith(hashes.toArray(String[]::new)));
            Call.eventually(() -> assertThat(rig.local("audit", "--peers", "--data", (node == a ? c : a).data.root())
                            .ok())
                    .containsOnlyOnce("\"hash\":\"" + hashes.get(hashes.size() - 1)));
        }
        rig.local("verify", "--data", a.data.root()).ok();
        rig.local("verify", "--data", b.data.root()).ok();
    }
}
