package dev.glasskey.cluster;

import static dev.glasskey.cluster.ThreeNodes.a;
import static dev.glasskey.cluster.ThreeNodes.all;
import static dev.glasskey.cluster.ThreeNodes.b;
import static dev.glasskey.cluster.ThreeNodes.c;
import static dev.glasskey.cluster.ThreeNodes.directory;
import static dev.glasskey.cluster.ThreeNodes.events;
import static dev.glasskey.cluster.ThreeNodes.lasting;
import static dev.glasskey.cluster.ThreeNodes.postgres;
import static dev.glasskey.cluster.ThreeNodes.receiver;
import static dev.glasskey.cluster.ThreeNodes.rig;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.journal.Segments;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.ClusterNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** What befalls the {@link ThreeNodes} under load, and what must hold after each. */
final class Failures {
    private Failures() {}

    static void leaderDies(String fixer) {
        var leaders = new ArrayList<String>();
        Call.eventually(() -> {
            a.user("audrey")
                    .ask("nodes")
                    .valueStream()
                    .filter(node -> node.get("leads").asBoolean())
                    .forEach(node -> leaders.add(node.get("name").asText()));
            assertThat(leaders).hasSize(1);
        });
        ClusterNode leader = all.stream()
                .filter(node -> leaders.contains(node.name))
                .findFirst()
                .orElseThrow();
        ClusterNode other = leader == a ? b : a;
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
        all.forEach(ThreeNodes::hearsTheOthers);
    }

    /** As after a restore of the record and the facts to an earlier time. */
    static void databaseComesBackWithLess() {
        all.forEach(node -> node.cable.cut(true));
        postgres.stop();
        postgres.start();
        postgres.query(
                "delete from event where seq > 20; delete from journal_head; delete from recording_part; delete from fact");
        all.forEach(node -> node.call().shows("The database is away"));
        all.forEach(node -> node.cable.cut(false));
        all.forEach(ThreeNodes::hearsTheOthers);
    }

    static void nodeIsCutOff() {
        assertThat(receiver.posts("/hook", "memberships do not count on it")).isEmpty();
        rig.write("site/bastion/stale.yaml", "database: {staleness: 10s}");
        String unheard = a.user("u0").request("self-serve", "1h");
        String ended = a.user("u1").request("self-serve", "1h");
        String overtaken = c.user("u1").request("two-keys", "1h");
        Call live = lasting(c.user("u0"), "db-1");
        Call near = lasting(a.user("u1"), "db-1");
        Call.eventually(() -> c.user("u1").ssh("db-1", "true").ok());

        c.cable.cut(true);

        a.user("u0").verb("revoke " + unheard).ok();
        a.user("peer").approve(overtaken);
        a.user("other").approve(overtaken);
        c.user("u1").verb("revoke " + overtaken).ok();
        assertThat(c.user("u1").verb("revoke " + ended).ok()).contains("WARNING", "only on this node");
        assertThat(c.user("adam").ask("lock --target spare-1 --reason x").has("warning"))
                .isTrue();
        String glass = c.user("u0").breakGlass().get("id").asText();
        Call command = c.user("u0").inRoom().ssh("vault-1", "echo still");
        c.user("peer").approve(command.waitsFor(1));
        assertThat(command.ok()).isEqualTo("still\n");
        c.user("peer").verb("close " + glass).ok();
        assertThat(live.refused("access_ended")).contains("until it hears from the database");
        receiver.awaitPost("/hook", "memberships do not count on it");
        c.user("u1").ssh("open-1", "true").ok();

        c.cable.cut(false);

        near.refused("access_ended");
        assertThat(postgres.query("select state from membership where starts is not null and id = '" + overtaken + "'"))
                .isEqualTo("revoked");
        receiver.awaitPost("/hook", "Memberships count on this node again");

        Call.eventually(() -> assertThat(b.user("adam").verb("locks").ok()).contains("spare-1"));
        all.forEach(ThreeNodes::hearsTheOthers);
        c.user("u0").ssh("db-1", "true").refused("no_access");
    }

    static void nodeDrains() {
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

    static void nothingIsLostOrDoubled(Traffic traffic) throws IOException {
        Function<String, List<String>> ids = where -> postgres.query("select id from membership where " + where)
                .lines()
                .toList();
        assertThat(ids.apply("true")).containsAll(traffic.asked);
        assertThat(ids.apply("starts is not null")).containsAll(traffic.approved);
        assertThat(ids.apply("state in ('revoked', 'withdrawn')")).containsAll(traffic.revoked);
        assertThat(traffic.approved).doesNotHaveDuplicates();
        assertThat(postgres.query("select count(*) from membership_vote where place > 0"))
                .as("the requests that took two")
                .isEqualTo("1");
        assertThat(events("drill.finished", "drill", "missed")).hasSize(1);
        for (ClusterNode node : all) {
            String journal = Segments.identity(node.data.journal()).orElseThrow();
            List<String> hashes = node.records().stream()
                    .map(record -> record.get("hash").asText())
                    .toList();
            Call.eventually(() -> assertThat(postgres.query("select line::json ->> 'hash' from event where journal = '"
                                    + journal + "' order by seq")
                            .lines())
                    .startsWith(hashes.toArray(String[]::new)));
            Call.eventually(() -> assertThat(
                            InProcessCommand.glasskey("audit", "--peers", "--data", (node == a ? c : a).data.root())
                                    .ok())
                    .containsOnlyOnce("\"hash\":\"" + hashes.get(hashes.size() - 1)));
        }
        InProcessCommand.glasskey("verify", "--data", a.data.root()).ok();
        assertThat(InProcessCommand.glasskey(
                                "verify",
                                "--data",
                                c.data.root(),
                                "--of",
                                Segments.identity(b.data.journal())
                                        .orElseThrow()
                                        .substring(0, 12),
                                "--checkpoint",
                                Segments.head(b.data.journal()))
                        .ok())
                .contains("also intact: 2");
        InProcessCommand.glasskey("verify", "--data", b.data.root()).ok();
    }
}
