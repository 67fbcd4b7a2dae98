package dev.glasskey.cluster;

import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.ClusterNode;
import dev.glasskey.rig.EchoServer;
import dev.glasskey.rig.WebService;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;

/** People who ask, approve and revoke without a pause, each step on any node, and note what was acknowledged. */
final class Traffic implements AutoCloseable {
    final Set<String> asked = ConcurrentHashMap.newKeySet();
    final Queue<String> approved = new ConcurrentLinkedQueue<>();
    final Set<String> revoked = ConcurrentHashMap.newKeySet();

    private final HttpClient http = HttpClient.newBuilder()
            .proxy(HttpClient.Builder.NO_PROXY)
            .version(HttpClient.Version.HTTP_1_1)
            .build();
    private final List<ClusterNode> nodes;
    private final List<Thread> threads = new ArrayList<>();
    private volatile boolean closed;

    /** Two approvers vote on each request at once. */
    Traffic(List<ClusterNode> nodes, List<String> holders, List<String> approvers) {
        this.nodes = nodes;
        for (String holder : holders) {
            var random = new Random(threads.size());
            threads.add(EchoServer.inBackground(() -> {
                while (!closed) {
                    round(random, holder, approvers);
                    Thread.sleep(300);
                }
                return null;
            }));
        }
    }

    private void round(Random random, String holder, List<String> approvers) {
        post(random, holder, "requests", "{\"group\": \"db-admin\", \"reason\": \"load\"}")
                .join()
                .ifPresent(answer -> {
                    String id = answer.get("id").asText();
                    asked.add(id);
                    approvers.stream()
                            .map(approver -> post(random, approver, "requests/" + id + "/approve", ""))
                            .toList()
                            .forEach(vote -> vote.join().ifPresent(done -> approved.add(id)));
                    post(random, holder, "requests/" + id + "/revoke", "")
                            .join()
                            .filter(done -> !done.has("warning"))
                            .ifPresent(done -> revoked.add(id));
                });
    }

    private CompletableFuture<Optional<JsonNode>> post(Random random, String token, String path, String body) {
        int port = nodes.get(random.nextInt(nodes.size())).httpPort;
        return http.sendAsync(
                        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/api/v1/" + path))
                                .header("Authorization", "Bearer " + token)
                                .timeout(Duration.ofSeconds(30))
                                .POST(HttpRequest.BodyPublishers.ofString(body))
                                .build(),
                        HttpResponse.BodyHandlers.ofString())
                .handle((response, failure) -> failure == null && response.statusCode() < 300
                        ? Optional.of(WebService.parse(response.body()))
                        : Optional.empty());
    }

    /** Returns once some more rounds have gone through whole. */
    void goesOn() {
        int before = approved.size();
        await().atMost(Call.PATIENCE).until(() -> approved.size() >= before + 5);
    }

    @Override
    public void close() throws InterruptedException {
        closed = true;
        for (Thread thread : threads) {
            thread.join();
        }
    }
}
