package dev.glasskey.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpServer;
import dev.glasskey.text.Json;
import java.io.Closeable;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** An HTTP server on loopback that stands in for alert sinks, and can be told to fail. */
public final class AlertReceiver implements Closeable {
    public record Post(String path, Map<String, String> headers, String body) {
        public JsonNode json() {
            return Call.unchecked(() -> Json.read(body.getBytes(UTF_8), JsonNode.class));
        }
    }

    /** What it answers: 0 for nothing at all. */
    public volatile int status = 202;

    public volatile String missingPath;
    public volatile int largest = Integer.MAX_VALUE;

    private final List<Post> taken = new CopyOnWriteArrayList<>();
    private final HttpServer server =
            Call.unchecked(() -> HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0));

    public AlertReceiver() {
        server.createContext("/", exchange -> {
            var headers = new TreeMap<String, String>(String.CASE_INSENSITIVE_ORDER);
            exchange.getRequestHeaders().forEach((name, values) -> headers.put(name, values.get(0)));
            var post = new Post(
                    exchange.getRequestURI().getPath(),
                    headers,
                    new String(exchange.getRequestBody().readAllBytes(), UTF_8));
            int answer = post.path().equals(missingPath) ? 404 : post.body().length() > largest ? 413 : status;

            if (answer / 100 == 2) {
                taken.add(post);
            }
            if (answer != 0) {
                exchange.sendResponseHeaders(answer, -1);
                exchange.close();
            }
        });
        server.start();
    }

    public String url(String path) {
        return "http://127.0.0.1:" + server.getAddress().getPort() + path;
    }

    /** A webhook, Slack and PagerDuty, as a site file. */
    public String sinks() {
        return """
                alerts:
                  hook: {type: webhook, url: "%s", secret: whsec_c2VjcmV0, kinds: [breakglass, refused, approval, drill, drill_failed, degraded, checkpoint]}
                  chat: {type: slack, url: "%s", kinds: [breakglass, approval]}
                  pager: {type: pagerduty, url: "%s", routing_key: R0UT1NG, kinds: [breakglass, refused, drill_failed]}
                """.formatted(url("/hook"), url("/slack"), url("/v2/enqueue"));
    }

    public List<Post> posts(String path, String text) {
        return taken.stream()
                .filter(post -> post.path().equals(path) && post.body().contains(text))
                .toList();
    }

    public Post awaitPost(String path, String text) {
        Call.eventually(
                () -> assertThat(posts(path, text)).as("%s at %s", text, path).isNotEmpty());
        return posts(path, text).get(0);
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
