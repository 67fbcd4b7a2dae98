package dev.glasskey.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.review.Verification;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;

/** Times what is done on one node until it holds on another, with many grants and a long record, and with a tenth of each. */
public final class ClusterBench {
    private static final double SPREAD_GOAL = 2000;
    private static final double SEARCH_GOAL = 200;
    private static final double GROWTH_GOAL = 2;
    private static final int WARM_UPS = 3;
    private static final List<String> SPREADS = List.of("grant", "revocation", "lock", "kill", "approval");

    private final TwoNodes nodes;
    private final Map<String, Samples> times = new LinkedHashMap<>();

    /** What is measured once, in seconds. */
    private final Map<String, Double> costs = new LinkedHashMap<>();

    private interface Step {
        void run() throws IOException, InterruptedException;
    }

    private interface Condition {
        boolean holds() throws IOException, InterruptedException;
    }

    private ClusterBench(TwoNodes nodes) {
        this.nodes = nodes;
    }

    public static void run(int grants, int events, int rounds, Report report) throws IOException, InterruptedException {
        ClusterBench tenth = measure(grants / 10, events / 10, rounds);
        ClusterBench whole = measure(grants, events, rounds);
        whole.times.forEach((name, samples) -> {
            Samples small = Objects.requireNonNull(tenth.times.get(name));
            boolean spread = SPREADS.contains(name);
            int percentile = spread ? 100 : 95;
            report.add(
                    name + (spread ? ", on the other node, slowest" : ", p95"),
                    samples.percentile(percentile),
                    "ms",
                    spread ? SPREAD_GOAL : SEARCH_GOAL,
                    Map.of(
                            "ms median",
                            samples.median(),
                            "ms median at a tenth",
                            small.median(),
                            "ms at a tenth",
                            small.percentile(percentile)));
        });
        whole.costs.forEach((name, seconds) -> {
            double small = Objects.requireNonNull(tenth.costs.get(name));
            report.add(
                    name + ", for each, against a tenth",
                    seconds / small / 10,
                    "x",
                    GROWTH_GOAL,
                    Map.of("s", seconds, "s at a tenth", small));
        });
    }

    private static ClusterBench measure(int grants, int events, int rounds) throws IOException, InterruptedException {
        try (var first = new Sandbox();
                var second = new Sandbox()) {
            var bench = new ClusterBench(new TwoNodes(first, second, grants));
            bench.fill(grants, events);
            bench.nodes.signIn();
            for (int round = -Math.min(WARM_UPS, rounds - 1); round < rounds; round++) {
                if (round == 0) {
                    bench.times.clear();
                }
                bench.round();
                bench.search(new Random(round));
            }
            return bench;
        }
    }

    private void fill(int grants, int events) throws IOException, InterruptedException {
        // A first start makes the tables.
        Process maker = nodes.start(nodes.second);
        maker.destroy();
        maker.waitFor();
        nodes.addGrants(grants);
        SyntheticRecord.write(nodes.first.data(), events, Sizes.KIB);
        long start = System.nanoTime();
        nodes.start(nodes.first);
        cost(
                "start, until grants are loaded",
                start,
                () -> !SshTestbed.output(nodes.first, nodes.ssh(nodes.first, "alice", "glasskey@node", "whoami"))
                        .contains("DEGRADED"));
        cost(
                "events shipped",
                start,
                () -> Long.parseLong(nodes.postgres.query("select max(seq) from journal_head")) >= events);
        nodes.signIn();
        cost("events indexed", start, () -> isSearchable(nodes.first));
        start = System.nanoTime();
        nodes.start(nodes.second);
        nodes.signIn();
        cost("a new node's catching up", start, () -> isSearchable(nodes.second));
        cost(
                "verifying",
                System.nanoTime(),
                () -> Verification.ofAll(nodes.first.data(), Map.of()).chain().records() >= events);
    }

    /** Only the last sessions of the chronicle have output. */
    private boolean isSearchable(Sandbox node) throws IOException, InterruptedException {
        JsonNode page = nodes.get(node, "alice", "history?search=took");
        nodes.get(node, "alice", "signals");
        return !page.path("behind").asBoolean() && !page.path("items").isEmpty();
    }

    private void cost(String name, long start, Condition done) throws IOException, InterruptedException {
        while (!done.holds()) {
            Thread.sleep(500);
        }
        costs.put(name, Samples.millisSince(start) / 1000);
    }

    /** All is done on the first node, and shows on the second. */
    private void round() throws IOException, InterruptedException {
        String grant = ask("alice", "requests", Map.of("group", "bench", "reason", "benchmark"));
        time("grant", () -> {
            ask("bob", "requests/" + grant + "/approve", Map.of());
            await(() -> nodes.get(nodes.second, "alice", "whoami")
                    .path("groups")
                    .toString()
                    .contains("bench"));
        });
        Process killed = session();
        String session =
                nodes.get(nodes.first, "alice", "sessions").path(0).path("id").asText();
        timeEnd("kill", killed, () -> ask("bob", "sessions/" + session + "/kill", Map.of()));
        timeEnd("lock", session(), () -> ask("bob", "locks", Map.of("target", "open", "reason", "benchmark")));
        String lock = nodes.get(nodes.first, "bob", "locks").path(0).path("id").asText();
        ask(
                "alice",
                "requests/" + ask("bob", "locks/" + lock + "/unlock", Map.of("reason", "benchmark")) + "/approve",
                Map.of());
        await(() -> nodes.get(nodes.second, "bob", "locks").isEmpty());
        timeEnd("revocation", session(), () -> ask("bob", "requests/" + grant + "/revoke", Map.of()));

        Process gated = nodes.second.start(nodes.ssh(nodes.second, "alice", "gated@node", "stay"));
        await(() -> !nodes.get(nodes.first, "bob", "pending").isEmpty());
        String command =
                nodes.get(nodes.first, "bob", "pending").path(0).path("id").asText();
        time("approval", () -> {
            ask("bob", "requests/" + command + "/approve", Map.of());
            awaitOutput(gated);
        });
        gated.destroy();
        await(() -> nodes.get(nodes.first, "alice", "sessions").isEmpty());
    }

    private void search(Random random) throws IOException, InterruptedException {
        for (int turn = 0; turn < 5; turn++) {
            time(
                    "search of the other node's journal",
                    () -> nodes.get(
                            nodes.second,
                            "alice",
                            "audit?kind=request&person=p" + random.nextInt(SyntheticRecord.PEOPLE)));
            time(
                    "search of its commands",
                    () -> nodes.get(nodes.second, "alice", "history?search=nginx+" + random.nextInt(1000)));
            time("list of one person's grants", () -> nodes.get(nodes.second, "alice", "grants"));
        }
    }

    private String ask(String person, String path, Map<String, String> body) throws IOException, InterruptedException {
        return nodes.post(nodes.first, person, path, body).path("id").asText();
    }

    private Process session() throws IOException, InterruptedException {
        Process client = nodes.second.start(nodes.ssh(nodes.second, "alice", "open@node", "stay"));
        awaitOutput(client);
        client.getInputStream().skipNBytes(IdleCommand.PRINTED - 1);
        return client;
    }

    private static void awaitOutput(Process client) throws IOException {
        if (client.getInputStream().read() < 0) {
            throw new IOException(
                    "ssh said " + new String(client.getErrorStream().readAllBytes(), UTF_8));
        }
    }

    private void timeEnd(String name, Process client, Step ending) throws IOException, InterruptedException {
        time(name, () -> {
            ending.run();
            await(() -> !client.isAlive());
        });
    }

    private void time(String name, Step step) throws IOException, InterruptedException {
        long start = System.nanoTime();
        step.run();
        times.computeIfAbsent(name, unused -> new Samples()).add(Samples.millisSince(start));
    }

    private static void await(Condition condition) throws IOException, InterruptedException {
        long start = System.nanoTime();
        while (!condition.holds()) {
            if (Samples.millisSince(start) > Duration.ofMinutes(1).toMillis()) {
                throw new IOException("the other node had not followed after a minute");
            }
            Thread.sleep(2);
        }
    }
}
