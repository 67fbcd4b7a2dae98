package dev.glasskey.cluster;

import static dev.glasskey.cluster.ThreeNodes.a;
import static dev.glasskey.cluster.ThreeNodes.all;
import static dev.glasskey.cluster.ThreeNodes.b;
import static dev.glasskey.cluster.ThreeNodes.c;
import static dev.glasskey.cluster.ThreeNodes.events;
import static dev.glasskey.cluster.ThreeNodes.postgres;
import static dev.glasskey.cluster.ThreeNodes.rig;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.journal.Segments;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.ClusterNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** One cluster goes through each kind of failure in turn, and then has its keys rotated and gains a node. */
class ClusterFailuresIT {
    @BeforeAll
    static void start() throws IOException {
        ThreeNodes.start(true);
    }

    @AfterAll
    static void stop() {
        ThreeNodes.stop();
    }

    @Test
    void nothingIsLostOrDoubled_andLaterNodesStillGetItAll() throws Exception {
        failUnderLoad();
        rotateKeysAndAddANode();
        startNodesWrongly();
    }

    private static void failUnderLoad() throws Exception {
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
            Failures.leaderDies(fixer);
            traffic.goesOn();
            Failures.databaseComesBackWithLess();
            traffic.goesOn();
            Failures.nodeIsCutOff();
            traffic.goesOn();
            Failures.nodeDrains();
            traffic.close();
            Failures.nothingIsLostOrDoubled(traffic);
        }
    }

    private static void rotateKeysAndAddANode() throws IOException {
        Path keys = rig.box.data().keys();
        for (String step : List.of("stage", "switch", "retire --stolen")) {
            InProcessCommand.glasskey((Object[]) ("keys " + step + " token journal --keys " + keys).split(" ", -1))
                    .ok();
            a.takeKeys(keys);
            Call command = c.user("u2").ssh("core-1", "true");
            a.user("peer").approve(command.waitsFor(1));
            command.ok();
            c.takeKeys(keys);
        }

        Call.eventually(() ->
                InProcessCommand.glasskey("verify", "--data", a.data.root()).ok());
        ClusterNode fresh = new ClusterNode(rig, "d", postgres).start().ready();
        fresh.user("dave").ssh("open-1", "echo hi").refused("locked");
        Call.eventually(() -> assertThat(fresh.user("audrey")
                        .ask("history --search 'last words'")
                        .findValuesAsText("in"))
                .contains("output"));
        InProcessCommand.glasskey("verify", "--data", fresh.data.root()).ok();
        assertThat(fresh.user("audrey").verb("whoami").ok()).doesNotContain("DEGRADED");

        Path copies = fresh.data
                .peer(Segments.identity(b.data.journal()).orElseThrow())
                .recordings();
        assertThat(copies).isNotEmptyDirectory();
        rig.write("site/bastion/keep.yaml", "recording: {keep: 1s}");
        Call.eventually(() -> assertThat(copies).isEmptyDirectory());
        Call.eventually(() -> assertThat(postgres.query("select count(*) from recording_part"))
                .isEqualTo("0"));
        Call.eventually(() ->
                InProcessCommand.glasskey("verify", "--data", fresh.data.root()).ok());
        fresh.call().process.destroyForcibly();
    }

    private static void startNodesWrongly() throws IOException {
        String heads = postgres.query("select journal from journal_head order by 1");
        var stray = new ClusterNode(rig, "stray", postgres);
        DurableFiles.deleteTree(stray.data.keys());

        stray.start().ready().call().shows("journals that these keys did not sign");
        stray.user("u0").verb("request db-admin --reason x").refused("database_unavailable");
        assertThat(postgres.query("select journal from journal_head order by 1"))
                .isEqualTo(heads);
        assertThat(a.user("audrey").verb("whoami").ok()).doesNotContain("DEGRADED");
        Call doctor = rig.local(
                "doctor",
                "--site",
                rig.box.site(),
                "--data",
                stray.data.root(),
                "--db",
                postgres.url(),
                "--target",
                "db-1");
        assertThat(doctor.status()).isEqualTo(1);
        assertThat(doctor.out()).contains("It is another site's");
        stray.call().process.destroyForcibly();

        assertThat(rig.local(
                                "serve",
                                "--site",
                                rig.box.site(),
                                "--data",
                                b.data.root(),
                                "--ssh",
                                Sandbox.HERE + ":" + b.port,
                                "--http",
                                Sandbox.HERE + ":" + b.httpPort)
                        .refused("usage"))
                .contains("--db is missing");

        var twin = new ClusterNode(rig, "twin", postgres);
        DurableFiles.copyFiles(a.data.journal(), twin.data.journal());
        twin.start().call().shows("a copy of another node's data directory");
        twin.call().process.destroyForcibly();
        assertThat(a.user("audrey").verb("whoami").ok()).doesNotContain("DEGRADED");
    }
}
