package dev.glasskey.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.AlertReceiver;
import dev.glasskey.rig.BackEnd;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.ClusterNode;
import dev.glasskey.rig.Postgres;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.ScimService;
import dev.glasskey.rig.User;
import java.io.IOException;
import java.util.List;

/** Three real nodes of one site, on one PostgreSQL. */
final class ThreeNodes {
    static Rig rig;
    static Postgres postgres;
    static AlertReceiver receiver;
    static ScimService directory;
    static ClusterNode a;
    static ClusterNode b;
    static ClusterNode c;
    static List<ClusterNode> all;

    private ThreeNodes() {}

    /** @param missedDrill whether a drill is overdue, which the leader then runs at once */
    static void start(boolean missedDrill) throws IOException {
        rig = new Rig();
        receiver = rig.box.own(new AlertReceiver());
        directory = rig.box.own(new ScimService("vera"));
        directory.group("fixers");
        rig.write("site/panic-room-config/alerts.yaml", receiver.sinks());
        rig.write("site/drills/drills.yaml", "drills: {missed: {room: hq, targets: [db-1], schedule: \"0 3 1 1 *\"}}");
        rig.write("site/policy/more.yaml", """
                people: {vera: {email: vera@example.org, groups: [sre], keys: ["%s"]}}
                groups: {fixer: {eligible: [sre], approvals: 0}}
                directories: {corp: {%s, groups: {fixer: fixers}}}
                """.formatted(rig.box.publicKey("vera"), directory.settings()));
        BackEnd wiki = rig.box.own(new BackEnd());
        rig.write(
                "site/policy/wiki.yaml",
                "apps: {wiki: {host: wiki.test, upstream: 'http://127.0.0.1:" + wiki.port
                        + "'}}\nrules: [{name: wiki, groups: [sre], apps: [wiki], then: allow}]");
        postgres = new Postgres(rig).start();
        a = new ClusterNode(rig, "a", postgres);
        b = new ClusterNode(rig, "b", postgres);
        c = new ClusterNode(rig, "c", postgres);
        all = List.of(a, b, c);
        for (ClusterNode node : all) {
            if (missedDrill) {
                rig.write(
                        "node-" + node + "/snapshot/timetable.json",
                        "{\"last_due\": {\"missed\": \"2020-01-01T00:00:00Z\"}}");
            }
            node.start("--drain", "1m");
        }
        all.forEach(ClusterNode::ready);
        all.forEach(ThreeNodes::hearsTheOthers);
    }

    static void stop() {
        all.forEach(node -> node.call().process.destroyForcibly());
        rig.close();
    }

    static void hearsTheOthers(ClusterNode node) {
        User audrey = node.user("audrey");
        await().atMost(Call.PATIENCE).untilAsserted(() -> {
            assertThat(audrey.ask("nodes").findValuesAsText("name")).containsExactly("a", "b", "c");
            assertThat(audrey.verb("whoami").ok()).doesNotContain("DEGRADED");
        });
    }

    /** From the nodes' own journals. */
    static List<JsonNode> events(String kind, String field, String value) {
        return all.stream()
                .flatMap(node -> node.records().stream())
                .filter(event -> event.path("kind").asText().equals(kind)
                        && event.path(field).asText().equals(value))
                .toList();
    }

    static Call lasting(User user, String target) {
        Call.eventually(() -> user.ssh(target, "true").ok());
        return user.lasting(target);
    }
}
