package dev.glasskey.web;

import dev.glasskey.text.Sha256;
import io.vertx.core.buffer.Buffer;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Optional;

/** The scripts and styles, all from the jar: a panic room has no internet. */
final class Assets {
    private static final String WEBJARS = "META-INF/resources/webjars/";
    private static final Map<String, String> FILES = Map.of(
            "htmx.js", WEBJARS + "htmx.org/2.0.4/dist/htmx.min.js",
            "xterm.js", WEBJARS + "xterm/4.9.0/lib/xterm.js",
            "xterm.css", WEBJARS + "xterm/4.9.0/css/xterm.css",
            "console.css", "console/console.css",
            "console.js", "console/console.js",
            "player.js", "console/player.js",
            "icon.svg", "console/icon.svg");
    private static final Map<String, String> TYPES =
            Map.of("js", "text/javascript; charset=utf-8", "css", "text/css; charset=utf-8", "svg", "image/svg+xml");

    private Assets() {}

    static void serve(RoutingContext context) {
        String name = context.pathParam("name");
        byte[] bytes =
                Optional.ofNullable(FILES.get(name)).flatMap(Assets::read).orElse(null);
        if (bytes == null) {
            context.response().setStatusCode(404).end();
            return;
        }
        String tag = '"' + Sha256.of(bytes) + '"';
        var response = context.response()
                .putHeader("ETag", tag)
                .putHeader("Cache-Control", "no-cache")
                .putHeader("X-Content-Type-Options", "nosniff");
        if (tag.equals(context.request().getHeader("If-None-Match"))) {
            response.setStatusCode(304).end();
        } else {
            response.putHeader("Content-Type", TYPES.get(name.substring(name.indexOf('.') + 1)))
                    .end(Buffer.buffer(bytes));
        }
    }

    static Optional<byte[]> read(String resource) {
        try (InputStream in = Assets.class.getClassLoader().getResourceAsStream(resource)) {
            return in == null ? Optional.empty() : Optional.of(in.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
