package dev.glasskey.promise;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.text.Id;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** kill -9 under load. Set {@code -Dcrash.rounds=50} for the long run. */
class CrashIT {
    private static final int ROUNDS = Integer.getInteger("crash.rounds", 2);

    @Test
    void nothingAcknowledgedIsLost_andTheRecordVerifies() throws Exception {
        var random = new Random(9);
        Set<String> granted = ConcurrentHashMap.newKeySet();
        Set<String> revoked = ConcurrentHashMap.newKeySet();
        Set<String> inDoubt = ConcurrentHashMap.newKeySet();
        ExecutorService load = Executors.newCachedThreadPool();
        try (var rig = new Rig().serve()) {
            User alice = rig.user("u0");
            Path ran = Files.createDirectory(rig.fresh());
            var tokens = new ArrayList<String>();
            for (int round = 0; round < ROUNDS; round++) {
                tokens.clear();
                tokens.addAll(List.of(alice.token(), rig.peer().token()));
                ProcessHandle node = rig.node().process.toHandle();
                int before = granted.size();
                rig.user("u1").breakGlass();
                rig.approved(rig.user("u1").inRoom(), "vault-1", "true");
                List<Future<?>> workers = List.of(
                        load.submit(() -> {
                            while (node.isAlive()) {
                                try {
                                    String id = rig.rest(tokens.get(0))
                                            .body("{\"group\": \"db-admin\", \"for\": \"4h\", \"reason\": \"load\"}")
                                            .post("requests")
                                            .path("id");
                                    rig.rest(tokens.get(1))
                                            .post("requests/" + id + "/approve")
                                            .then()
                                            .statusCode(200);
                                    granted.add(id);
                                    if (granted.size() % 2 == 0) {
                                        inDoubt.add(id);
                                        rig.rest(tokens.get(1))
                                                .post("requests/" + id + "/revoke")
                                                .then()
                                                .statusCode(200);
                                        revoked.add(id);
                                        inDoubt.remove(id);
                                    }
                                } catch (Exception cutOff) {
                                    return;
                                }
                            }
                        }),
                        load.submit(() -> commands(alice, ran, node)),
                        load.submit(() -> approvedCommands(rig, node)));
                Call.eventually(() -> assertThat(granted.size()).isGreaterThan(before + 1));
                Thread.sleep(300 + random.nextInt(900));

                rig.crash();
                for (Future<?> worker : workers) {
                    worker.get();
                }
                rig.serve();

                Map<Boolean, List<String>> live = alice.ask("grants")
                        .valueStream()
                        .collect(Collectors.partitioningBy(
                                grant -> grant.get("state").asText().equals("active"),
                                Collectors.mapping(grant -> grant.get("id").asText(), Collectors.toList())));
                assertThat(live.get(true))
                        .containsAll(granted.stream()
                                .filter(id -> !revoked.contains(id) && !inDoubt.contains(id))
                                .toList())
                        .doesNotContainAnyElementsOf(revoked);
                live.get(false)
                        .forEach(pending -> alice.verb("revoke " + pending).ok());
            }
            rig.stop();
            Function<String, List<String>> journaled = kind -> rig.events(kind).stream()
                    .map(event ->
                            event.path("request").asText(event.path("command").asText()))
                    .toList();
            assertThat(journaled.apply("request.approved")).containsAll(granted).doesNotHaveDuplicates();
            assertThat(journaled.apply("grant.revoked")).containsAll(revoked);
            assertThat(DurableFiles.list(ran, ""))
                    .isNotEmpty()
                    .map(file -> "touch " + file + "; seq 20000")
                    .isSubsetOf(journaled.apply("session.started"));
            assertThat(InProcessCommand.glasskey("verify", "--promises", "--data", rig.data())
                            .ok())
                    .contains("The promises hold")
                    .doesNotContain("not ended", "could not be checked", "needed a peer: 0,");
        } finally {
            load.shutdown();
        }
    }

    private static void commands(User user, Path ran, ProcessHandle node) {
        while (node.isAlive()) {
            user.ssh("open-1", "touch " + ran.resolve(Id.random().value()) + "; seq 20000")
                    .status();
        }
    }

    /** In breakglass, each with a peer. */
    private static void approvedCommands(Rig rig, ProcessHandle node) {
        Pattern waiting = Pattern.compile("They run: (approve \\S+)\\s");
        while (node.isAlive()) {
            Call call = rig.user("u1").inRoom().ssh("vault-1", "seq 20000");
            Call.eventually(() -> assertThat(waiting.matcher(call.err()).find() || !call.process.isAlive())
                    .isTrue());
            waiting.matcher(call.err())
                    .results()
                    .forEach(found -> rig.peer().verb(found.group(1)).status());
            call.status();
        }
    }
}
