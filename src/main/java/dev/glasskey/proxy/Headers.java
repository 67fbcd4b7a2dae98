package dev.glasskey.proxy;

import io.netty.util.NetUtil;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Which headers cross the proxy. */
final class Headers {
    static final CharSequence ASSERTION = HttpHeaders.createOptimized("X-Glasskey-Assertion");
    static final CharSequence FORWARDED_FOR = HttpHeaders.createOptimized("X-Forwarded-For");
    static final CharSequence PROXY_AUTHORIZATION = HttpHeaders.createOptimized("Proxy-Authorization");

    private static final CharSequence FORWARDED_HOST = HttpHeaders.createOptimized("X-Forwarded-Host");
    private static final CharSequence FORWARDED_PROTO = HttpHeaders.createOptimized("X-Forwarded-Proto");

    private static final Set<String> HOP_BY_HOP = Set.of(
            "connection",
            "keep-alive",
            "proxy-connection",
            "proxy-authenticate",
            "proxy-authorization",
            "te",
            "transfer-encoding",
            "upgrade",
            "http2-settings");

    /** What the proxy writes itself, and what would let a client name another address, path or method than was judged. */
    private static final Set<String> NOT_THE_CLIENTS = Set.of(
            "host",
            "cookie",
            "content-length",
            "forwarded",
            "x-real-ip",
            "true-client-ip",
            "x-original-url",
            "x-original-uri",
            "x-rewrite-url",
            "proxy");

    private Headers() {}

    static void toBackEnd(ProxyRequest asked, @Nullable String assertion, boolean secure, MultiMap out) {
        Set<String> named = namedInConnection(asked.headers());
        for (Map.Entry<String, String> header : asked.headers()) {
            String lowerCase = header.getKey().toLowerCase(Locale.ROOT);
            // CGI and its heirs read an underscore as a hyphen.
            String name = lowerCase.replace('_', '-');
            if (!HOP_BY_HOP.contains(name)
                    && !NOT_THE_CLIENTS.contains(name)
                    && !named.contains(lowerCase)
                    && !name.startsWith("x-glasskey-")
                    && !name.startsWith("x-forwarded-")
                    && !name.startsWith(":")
                    && !(name.contains("method") && !name.equals(lowerCase))
                    && !(name.equals("authorization") && Credentials.isOurs(header.getValue()))) {
                out.add(header.getKey(), header.getValue());
            }
        }
        String cookies = asked.headers().contains(HttpHeaders.COOKIE) ? Cookies.appsOwn(asked.headers()) : "";
        if (!cookies.isEmpty()) {
            out.add(HttpHeaders.COOKIE, cookies);
        }
        if (asked.header("te").contains("trailers")) {
            out.add("te", "trailers");
        }
        if (asked.isWebSocket()) {
            out.add(HttpHeaders.CONNECTION, "Upgrade").add(HttpHeaders.UPGRADE, "websocket");
        }
        if (assertion != null) {
            out.add(ASSERTION, assertion);
        }
        out.add(FORWARDED_FOR, NetUtil.toAddressString(asked.address()))
                .add(FORWARDED_HOST, asked.authority())
                .add(FORWARDED_PROTO, secure ? "https" : "http");
    }

    static void toClient(MultiMap headers, MultiMap out) {
        Set<String> named = namedInConnection(headers);
        for (Map.Entry<String, String> header : headers) {
            String name = header.getKey().toLowerCase(Locale.ROOT);
            if (!HOP_BY_HOP.contains(name)
                    && !named.contains(name)
                    && !name.startsWith(":")
                    && !(name.equals("set-cookie") && Cookies.isOurs(header.getValue()))) {
                out.add(header.getKey(), header.getValue());
            }
        }
    }

    private static Set<String> namedInConnection(MultiMap headers) {
        List<String> lines = headers.getAll(HttpHeaders.CONNECTION);
        return lines.isEmpty() || (lines.size() == 1 && lines.get(0).equalsIgnoreCase("keep-alive"))
                ? Set.of()
                : lines.stream()
                        .flatMap(line -> Arrays.stream(line.split(",", -1)))
                        .map(name -> name.strip().toLowerCase(Locale.ROOT))
                        .collect(Collectors.toSet());
    }
}
