package dev.glasskey.proxy;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.policy.Badge;
import dev.glasskey.site.RequestShape;
import dev.glasskey.text.Visible;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One request, whether it came to the proxy or another gateway asks about it.
 *
 * @param authority as the client wrote it. For CONNECT, the host is the name of a service
 * @param uri the raw path and query
 */
record ProxyRequest(
        String method,
        String authority,
        String uri,
        MultiMap headers,
        boolean hasBody,
        InetAddress address,
        @Nullable Badge badge) {
    static final String CONNECT = "CONNECT";

    /** Frameworks take these in place of the method. */
    private static final List<CharSequence> OVERRIDES = Stream.of(
                    "X-HTTP-Method-Override", "X-HTTP-Method", "X-Method-Override")
            .map(HttpHeaders::createOptimized)
            .toList();

    boolean isTunnel() {
        return method.equals(CONNECT);
    }

    boolean isWebSocket() {
        return headers.contains(HttpHeaders.UPGRADE)
                && header(HttpHeaders.UPGRADE).toLowerCase(Locale.ROOT).contains("websocket");
    }

    boolean changesThings() {
        return hasBody || !RequestShape.READS.containsAll(methods());
    }

    /** Its own, and any that the back end may take it for. */
    List<String> methods() {
        List<String> methods = List.of(isWebSocket() ? RequestShape.WEBSOCKET : method.toUpperCase(Locale.ROOT));
        for (CharSequence name : OVERRIDES) {
            if (headers.contains(name)) {
                methods = Stream.concat(
                                methods.stream(),
                                headers.getAll(name).stream()
                                        .flatMap(value -> Arrays.stream(value.split(",", -1)))
                                        .map(value -> value.strip().toUpperCase(Locale.ROOT)))
                        .distinct()
                        .toList();
            }
        }
        return methods;
    }

    String host() {
        int colon = authority.lastIndexOf(':');
        String host = colon < 0 ? authority : authority.substring(0, colon);
        return host.endsWith(".") ? host.substring(0, host.length() - 1) : host;
    }

    String path() {
        int query = uri.indexOf('?');
        return query < 0 ? uri : uri.substring(0, query);
    }

    String header(CharSequence name) {
        return Objects.requireNonNullElse(headers.get(name), "");
    }

    boolean wantsPage() {
        return header(HttpHeaders.ACCEPT).contains("text/html");
    }

    /** The query is left out, since it may hold a secret. */
    Event describe(Event event) {
        return event.with(Field.METHOD, Visible.shortened(method)).with(Field.PATH, isTunnel() ? null : path());
    }
}
