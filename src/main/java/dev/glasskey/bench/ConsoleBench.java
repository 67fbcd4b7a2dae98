package dev.glasskey.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.demo.Sandbox;
import dev.glasskey.recording.Reel;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.net.CookieManager;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;

/** Times the console's pages over HTTP, as an auditor, on a node with a long journal and a long recording. */
public final class ConsoleBench {
    private static final double PAGE_GOAL = 200;
    private static final double PLAY_GOAL = 1000;
    private static final int WARM_UPS = 10;
    private static final int PLAYS = 5;

    private final Random random = new Random(2);
    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .cookieHandler(new CookieManager())
            .followRedirects(HttpClient.Redirect.NORMAL)
            .build();
    private final URI console;

    private ConsoleBench(URI console) {
        this.console = console;
    }

    public static void run(int events, long recording, int rounds, Report report)
            throws IOException, InterruptedException {
        try (var box = new Sandbox()) {
            Id longest = SyntheticRecord.write(box.data(), events, recording);
            box.write(
                    "site/policy/bench.yaml",
                    "people:\n  alice: {groups: [security], keys: [\"" + box.publicKey("alice")
                            + "\"]}\nroles: {auditors: [security]}\n");
            box.write(
                    "site/panic-room-config/bench.yaml",
                    "responders:\n  alice: {keys: [\"" + box.publicKey("alice") + "\"]}\n");
            box.startNode(List.of());
            long start = System.nanoTime();
            Path config = box.write(
                    "ssh_config", "Host *\n  IdentityFile \"" + box.path("alice") + "\"\n" + box.clientSettings());
            Process login = box.start(new ProcessBuilder("ssh", "-n", "-F", config.toString(), "glasskey@node", "login")
                    .redirectError(ProcessBuilder.Redirect.INHERIT));
            String link = new String(login.getInputStream().readAllBytes(), UTF_8).strip();
            var bench = new ConsoleBench(URI.create(link));
            bench.get(link);
            while (bench.get("/sessions?search=took").contains("has yet to take in")) {
                Thread.sleep(500);
            }
            double indexing = Samples.millisSince(start) / 1000;
            bench.play(longest, report);
            bench.pages(rounds, indexing, report);
        }
    }

    private void pages(int rounds, double indexing, Report report) throws IOException, InterruptedException {
        var pages = new LinkedHashMap<String, Supplier<String>>();
        pages.put("home", () -> "/");
        pages.put("reviews", () -> "/reviews");
        pages.put("signals", () -> "/signals");
        pages.put("journal, newest", () -> "/audit");
        pages.put("journal, far back", () -> "/audit?until=" + days());
        pages.put(
                "journal, by person and kind",
                () -> "/audit?kind=request&person=p" + random.nextInt(SyntheticRecord.PEOPLE));
        pages.put(
                "journal, by target, time and words",
                () -> "/audit?target=t" + random.nextInt(SyntheticRecord.TARGETS / 10) + "*&since=" + days()
                        + "&search=restart+" + unit());
        pages.put("sessions, by person", () -> "/sessions?person=p" + random.nextInt(SyntheticRecord.PEOPLE));
        pages.put("sessions, search of commands", () -> "/sessions?search=" + unit() + "+" + random.nextInt(1000));
        pages.put("sessions, search of output", () -> "/sessions?search=request+" + random.nextInt(100_000));
        for (var page : pages.entrySet()) {
            var samples = new Samples();
            for (int round = -Math.min(WARM_UPS, rounds); round < rounds; round++) {
                long start = System.nanoTime();
                get(page.getValue().get());
                if (round >= 0) {
                    samples.add(Samples.millisSince(start));
                }
            }
            report.add(
                    page.getKey() + ", p95",
                    samples.percentile(95),
                    "ms",
                    PAGE_GOAL,
                    page.getKey().equals("home")
                            ? Map.of("ms median", samples.median(), "s first indexing", indexing)
                            : Map.of("ms median", samples.median()));
        }
    }

    /**
     * All that a browser with an empty cache must fetch before the first output, one after another. The first round is the
     * node's first replay.
     */
    private void play(Id session, Report report) throws IOException, InterruptedException {
        var starts = new Samples();
        var outlines = new Samples();
        for (int round = 0; round < PLAYS; round++) {
            long start = System.nanoTime();
            get("/sessions/" + session);
            for (String asset : List.of("xterm.css", "console.css", "xterm.js", "player.js", "htmx.js", "console.js")) {
                get("/assets/" + asset);
            }
            if (Json.read(get("/sessions/" + session + "/reel").getBytes(UTF_8), Reel.class)
                    .cues()
                    .isEmpty()) {
                throw new IOException("the recording gave no output");
            }
            starts.add(Samples.millisSince(start));
            start = System.nanoTime();
            get("/sessions/" + session + "/outline");
            outlines.add(Samples.millisSince(start));
        }
        report.add(
                "long recording, first output, slowest",
                starts.percentile(100),
                "ms",
                PLAY_GOAL,
                Map.of("ms median", starts.median(), "ms until it can seek", outlines.median()));
    }

    private String days() {
        return (1 + random.nextInt(360)) + "d";
    }

    private String unit() {
        return SyntheticRecord.UNITS.get(random.nextInt(SyntheticRecord.UNITS.size()));
    }

    private String get(String path) throws IOException, InterruptedException {
        HttpResponse<String> response =
                http.send(HttpRequest.newBuilder(console.resolve(path)).build(), HttpResponse.BodyHandlers.ofString());
        if (response.statusCode() != 200 || response.uri().getPath().startsWith("/sign-in")) {
            throw new IOException(response.uri().getPath() + " gave " + response.statusCode());
        }
        return response.body();
    }
}
