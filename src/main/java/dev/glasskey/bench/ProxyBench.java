package dev.glasskey.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.demo.Ports;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Lookup;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs wrk against one back end: directly, through plain nginx, through nginx with auth_request, and through Glasskey. */
public final class ProxyBench {
    private static final int CONNECTIONS = 64;
    private static final String HOST = "app.example.org";
    private static final List<String> WAYS = List.of("direct", "nginx", "auth_request", "glasskey");

    private final Sandbox box;
    private final Map<String, Integer> ports = new LinkedHashMap<>();
    private String token = "";

    private record Run(double perSecond, double p99Millis, long requests) {}

    private ProxyBench(Sandbox box) throws IOException {
        this.box = box;
        for (String way : WAYS) {
            ports.put(way, Ports.free());
        }
    }

    public static void run(int warmUp, int seconds, int rounds, List<String> javaOptions, Report report)
            throws IOException, InterruptedException {
        try (var box = new Sandbox()) {
            var bench = new ProxyBench(box);
            Process node = bench.start(javaOptions);
            long sent = bench.wrk("glasskey", warmUp, 0).requests() + bench.measure(seconds, rounds, report);
            node.destroy();
            node.waitFor();
            bench.requireJournaled(sent);
        }
    }

    private Process start(List<String> javaOptions) throws IOException, InterruptedException {
        int responder = Ports.free();
        Nginx.start(box, "back", 1, """
                server { listen 127.0.0.1:%d; location / { return 200 '%s'; } }
                server { listen 127.0.0.1:%d; location / { return 204; } }
                """.formatted(port("direct"), "x".repeat(Sizes.KIB), responder), responder);
        Nginx.start(
                box,
                "front",
                Runtime.getRuntime().availableProcessors(),
                """
                upstream app { server 127.0.0.1:%d; keepalive 128; keepalive_requests 1000000000; }
                upstream auth { server 127.0.0.1:%d; keepalive 128; keepalive_requests 1000000000; }
                proxy_http_version 1.1;
                proxy_set_header Connection "";
                server { listen 127.0.0.1:%d reuseport; location / { proxy_pass http://app; } }
                server {
                  listen 127.0.0.1:%d reuseport;
                  location / { auth_request /auth; proxy_pass http://app; }
                  location = /auth { internal; proxy_pass http://auth; proxy_pass_request_body off; }
                }
                """.formatted(port("direct"), responder, port("nginx"), port("auth_request")),
                port("auth_request"));
        box.write(
                "site/bastion/apps.yaml",
                "apps: {app: {host: " + HOST + ", upstream: \"http://127.0.0.1:" + port("direct") + "\"}}\n");
        box.write("site/policy/policy.yaml", """
                people: {alice: {groups: [sre], keys: ["%s"]}}
                rules:
                  - {name: not-admin, apps: [app], paths: ["/admin/*"], then: deny}
                  - {name: app, groups: [sre], apps: [app], then: allow}
                """.formatted(box.publicKey("alice")));
        Process node = box.startNode(javaOptions, "--proxy", Sandbox.HERE + ":" + port("glasskey"));
        Path config = box.write("ssh_config", "Host *\n" + box.clientSettings());
        token = output(List.of(
                        "ssh",
                        "-F",
                        config.toString(),
                        "-i",
                        box.path("alice").toString(),
                        "glasskey@bastion",
                        "token --for 1h"))
                .strip();
        return node;
    }

    /** Gives how many requests went through Glasskey. */
    private long measure(int seconds, int rounds, Report report) throws IOException, InterruptedException {
        Map<String, List<Run>> full = rounds(WAYS, seconds, rounds, 0);
        Map<String, Double> rates = medians(full, Run::perSecond, "/s");
        double ours = Objects.requireNonNull(rates.get("glasskey /s"));
        report.addAtLeast(
                "requests against nginx with auth_request",
                ours / Objects.requireNonNull(rates.get("auth_request /s")),
                "x",
                1,
                rates);
        report.addAtLeast(
                "requests against plain nginx",
                ours / Objects.requireNonNull(rates.get("nginx /s")),
                "x",
                0.5,
                Map.of());

        // wrk has no rate of its own, so each connection pauses between requests.
        int pause = (int) Math.max(1, Math.floor(1000 * CONNECTIONS / (ours / 2)));
        Map<String, List<Run>> half = rounds(List.of("direct", "glasskey"), seconds, rounds, pause);
        Map<String, Double> measured = medians(half, Run::p99Millis, "ms");
        double added =
                Objects.requireNonNull(measured.get("glasskey ms")) - Objects.requireNonNull(measured.get("direct ms"));
        measured.putAll(medians(half, Run::perSecond, "/s"));
        report.add("added to p99 at half load", added, "ms", 2, measured);
        return Stream.of(full, half)
                .flatMap(runs -> Objects.requireNonNull(runs.get("glasskey")).stream())
                .mapToLong(Run::requests)
                .sum();
    }

    private Map<String, List<Run>> rounds(List<String> ways, int seconds, int rounds, int pause)
            throws IOException, InterruptedException {
        var runs = new HashMap<String, List<Run>>();
        for (int round = 0; round < rounds; round++) {
            for (String way : ways) {
                runs.computeIfAbsent(way, unused -> new ArrayList<>()).add(wrk(way, seconds, pause));
            }
        }
        return runs;
    }

    private static Map<String, Double> medians(Map<String, List<Run>> runs, ToDoubleFunction<Run> figure, String unit) {
        var medians = new HashMap<String, Double>();
        runs.forEach((way, each) -> {
            var samples = new Samples();
            each.forEach(run -> samples.add(figure.applyAsDouble(run)));
            medians.put(way + " " + unit, samples.median());
        });
        return medians;
    }

    private Run wrk(String way, int seconds, int pause) throws IOException, InterruptedException {
        // The pauses vary, or all connections would wake together.
        Path script = box.write(
                "wrk.lua", (pause == 0 ? "" : "function delay() return math.random(0, " + 2 * pause + ") end\n") + """
                function done(all, latency)
                  local e = all.errors
                  io.write(string.format("RESULT %d %d %d %d\\n", all.requests, all.duration, latency:percentile(99), e.connect + e.read + e.write + e.status + e.timeout))
                end
                """);
        String output = output(List.of(
                "wrk",
                "-t1",
                "-c" + CONNECTIONS,
                "-d" + seconds + "s",
                "--timeout",
                "30s",
                "-s",
                script.toString(),
                "-H",
                "Host: " + HOST,
                "-H",
                "Authorization: Bearer " + token,
                "http://" + Sandbox.HERE + ":" + port(way) + "/pages/home"));
        Matcher result = Pattern.compile("RESULT ([1-9]\\d*) (\\d+) (\\d+) 0\n").matcher(output);
        if (!result.find()) {
            throw new Refusal(Code.FAILED, "Requests failed by way of " + way + ": " + output, "");
        }
        long requests = Long.parseLong(result.group(1));
        return new Run(
                (double) requests * 1e6 / Double.parseDouble(result.group(2)),
                Double.parseDouble(result.group(3)) / 1000,
                requests);
    }

    /** A figure is worth nothing if the record was not kept. */
    private void requireJournaled(long sent) {
        var journaled = new AtomicLong();
        Lookup.each(
                box.data().journal(), Set.of(Kind.WEB_READ), entry -> journaled.addAndGet(entry.count(Field.REQUESTS)));
        if (journaled.get() < sent) {
            throw new Refusal(Code.FAILED, "Only " + journaled + " of " + sent + " requests are in the journal.", "");
        }
    }

    private int port(String way) {
        return Objects.requireNonNull(ports.get(way));
    }

    private String output(List<String> line) throws IOException, InterruptedException {
        Process process = box.start(new ProcessBuilder(line).redirectErrorStream(true));
        process.getOutputStream().close();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.waitFor() != 0) {
            throw new Refusal(Code.FAILED, line.get(0) + " failed: " + output, "");
        }
        return output;
    }
}
