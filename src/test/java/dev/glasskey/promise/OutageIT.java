package dev.glasskey.promise;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Postgres;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** Promise 3: breakglass depends on nothing. */
class OutageIT {
    private static String wholeEmergency(Rig rig, User user, String target) {
        String id = user.breakGlass().get("id").asText();
        assertThat(rig.approved(user.inRoom(), target, "expr 40 + 2")).isEqualTo("42\n");
        user.verb("close " + id).ok();
        return id;
    }

    @Test
    void nodeStartsAndServesIt_withTheDatabaseHanging_thePolicyBroken_andDnsAway() throws IOException {
        try (var rig = new Rig();
                var silent = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
            // The JVM takes this file for all of DNS.
            Path hosts = rig.write("hosts", "127.0.0.1 vault.test\n");
            Map<String, String> environment = Map.of("GLASSKEY_JAVA_OPTS", "-Djdk.net.hosts.file=" + hosts);
            rig.write(
                    "site/bastion/named.yaml",
                    "targets:\n" + rig.sshd.entry("vault-named").replace("127.0.0.1", "vault.test"));
            Call earlier = rig.start(
                    List.of(
                            Rig.LAUNCHER,
                            "standby",
                            "--site",
                            "site",
                            "--data",
                            "data",
                            "--ssh",
                            "127.0.0.1:" + rig.port),
                    environment);
            Call.eventually(() ->
                    assertThat(rig.data().resolve("snapshot/addresses.json")).exists());
            earlier.process.destroy();
            earlier.status();
            Files.writeString(hosts, "");
            Files.delete(rig.data().resolve("snapshot/policy.json"));
            rig.write("site/policy/rules.yaml", "rules: [ {{{");

            rig.serve(environment, "--db", "jdbc:postgresql://127.0.0.1:" + silent.getLocalPort() + "/glasskey");

            User alice = rig.user("u0");
            String id = wholeEmergency(rig, alice, "vault-named");
            assertThat(rig.local(
                                    "replay",
                                    rig.event("session.ended", "breakglass", id)
                                            .get("session")
                                            .asText(),
                                    "--data",
                                    rig.data(),
                                    "--speed",
                                    0)
                            .ok())
                    .endsWith("42\n");
            assertThat(alice.verb("whoami").ok())
                    .contains("The database is away", "policy/ has errors", "DNS does not answer for vault.test");
            rig.restFrom(Sandbox.HERE).basePath("/q/health").get("ready").then().statusCode(200);
            assertThat(rig.restFrom(Sandbox.HERE)
                            .basePath("/q/health")
                            .get("group/dependencies")
                            .then()
                            .statusCode(503)
                            .extract()
                            .asString())
                    .contains("database", "policy", "dns");
        }
    }

    @Test
    void dnsThatNeverAnswers_doesNotKeepTheNodeFromBeingReady() {
        try (var rig = new Rig()) {
            rig.run("mkfifo", "hosts").ok();
            rig.serve(Map.of("GLASSKEY_JAVA_OPTS", "-Djdk.net.hosts.file=" + rig.path("hosts")));
            rig.restFrom(Sandbox.HERE).basePath("/q/health").get("ready").then().statusCode(200);
            wholeEmergency(rig, rig.user("u0"), "vault-1");
            rig.crash();
        }
    }

    @Test
    void postgresStoppedAndFrozenInMidUse_thenTheJournalIsShippedWholeAndOnce_andTheReviewsAreOwed() {
        try (var rig = new Rig()) {
            var postgres = new Postgres(rig).start();
            User alice = rig.serve("--db", postgres.url()).user("u0");
            alice.grant("10m");
            Call live = alice.lasting("db-1");

            postgres.signal("STOP");
            alice.verb("request db-admin --reason frozen").refused("database_unavailable");
            String frozen = wholeEmergency(rig, alice, "vault-1");
            postgres.signal("CONT");
            Call.eventually(
                    () -> assertThat(alice.ask("whoami").get("degraded")).isEmpty());
            postgres.stop();
            String stopped = wholeEmergency(rig, alice, "vault-1");
            alice.ssh("nul\\0", "true").refused("not_found");
            live.type("still here\n").shows("still here").endInput().ok();
            postgres.start();

            Call.eventually(() -> assertThat(postgres.query("select line from event order by seq"))
                    .isEqualTo(
                            rig.run("sh", "-c", "cat data/journal/*.jsonl").ok().strip()));
            assertThat(rig.user("carol").ask("reviews"))
                    .map(review -> review.get("id").asText())
                    .containsExactly(frozen, stopped);
            assertThat(alice.ask("grants")).hasSize(1);
        }
    }

    @Test
    void standbyInASmallHeap_servesIt_andItsRecordIsVerifiedAndTakenIn() throws IOException {
        try (var rig = new Rig()) {
            var postgres = new Postgres(rig).start();
            rig.serve("--db", postgres.url());
            int port = Rig.freePort();
            Supplier<String> emergency = () -> {
                Call standby = rig.start(
                                List.of(
                                        Rig.LAUNCHER,
                                        "standby",
                                        "--site",
                                        "site",
                                        "--data",
                                        "box",
                                        "--keys",
                                        "data/keys",
                                        "--ssh",
                                        "127.0.0.1:" + port),
                                Map.of("GLASSKEY_JAVA_OPTS", "-Xmx64m"))
                        .shows("ready");
                String id = wholeEmergency(rig, rig.user("u0").via(port), "vault-1");
                standby.process.destroy();
                standby.status();
                return id;
            };
            String first = emergency.get();
            rig.run(
                            "sh",
                            "-c",
                            "cp -a box older && cp -a box edited && sed -i 's/expr 40/expr 41/' edited/journal/*.jsonl")
                    .ok();
            assertThat(rig.local("import", "edited", "--data", rig.data()).refused("bad_data"))
                    .contains("was changed", "Nothing was taken in");
            assertThat(rig.user("carol").ask("reviews")).isEmpty();

            rig.local("import", "box", "--data", rig.data()).ok();
            String second = emergency.get();
            rig.local("import", "box", "--data", rig.data()).ok();
            rig.local("import", "older", "--data", rig.data()).refused("bad_data");

            assertThat(rig.user("carol").ask("reviews"))
                    .map(review -> review.get("id").asText())
                    .containsExactly(first, second);
            rig.peer().verb("sign " + first + " --note mine").refused("own_request");
            List<String> ended = InProcessCommand.glasskey("audit", "--data", rig.data(), "--kind", "session.ended")
                    .ok()
                    .lines()
                    .toList();
            assertThat(ended).hasSize(2);
            assertThat(rig.local(
                                    "replay",
                                    Json.read(ended.get(0).getBytes(UTF_8), JsonNode.class)
                                            .get("session")
                                            .asText(),
                                    "--data",
                                    rig.data(),
                                    "--speed",
                                    0)
                            .ok())
                    .endsWith("42\n");
            Call.eventually(
                    () -> assertThat(postgres.query("select count(*) from event where kind = 'breakglass.opened'"))
                            .isEqualTo("2"));
            assertThat(InProcessCommand.glasskey("verify", "--data", rig.data()).ok())
                    .contains("imported journals: 1");
            DurableFiles.deleteTree(rig.data().resolve("imported"));
            assertThat(InProcessCommand.glasskey("verify", "--data", rig.data()).refused("bad_data"))
                    .contains("In imported/");
        }
    }
}
