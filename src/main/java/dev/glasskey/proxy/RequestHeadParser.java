package dev.glasskey.proxy;

import dev.glasskey.policy.Badge;
import dev.glasskey.site.RequestShape;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.HostAndPort;
import java.net.InetAddress;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads the head of a request to the proxy, and refuses one that is malformed. */
final class RequestHeadParser {
    private RequestHeadParser() {}

    static ProxyRequest read(HttpServerRequest request, InetAddress address, @Nullable Badge badge) {
        MultiMap headers = request.headers();
        String method = request.method().name();
        String length = headers.get(HttpHeaders.CONTENT_LENGTH);
        boolean http2 = request.version() == HttpVersion.HTTP_2;
        // HTTP/2 need not announce a body. One that comes unannounced with a read is not passed on.
        boolean body = headers.contains(HttpHeaders.TRANSFER_ENCODING)
                || (length != null ? !length.equals("0") : http2 && !RequestShape.READS.contains(method));
        if (method.equals(ProxyRequest.CONNECT) && !http2) {
            return new ProxyRequest(method, request.uri(), "", headers, false, address, badge);
        }
        HostAndPort host = http2 ? request.authority() : null;
        String authority =
                host != null ? host.host() + (host.port() < 0 ? "" : ":" + host.port()) : headers.get(HttpHeaders.HOST);
        return new ProxyRequest(
                method,
                Objects.requireNonNullElse(authority, ""),
                Objects.requireNonNullElse(request.uri(), ""),
                headers,
                body,
                address,
                badge);
    }

    /** What two parsers could read in two ways goes no further. */
    static void requireWellFormed(HttpServerRequest request, ProxyRequest asked) {
        MultiMap headers = asked.headers();
        String fault = null;
        if (asked.isTunnel()) {
            fault = request.version() == HttpVersion.HTTP_2 ? "CONNECT needs HTTP/1.1" : null;
        } else if (request.authority() == null
                || headers.getAll(HttpHeaders.HOST).size() > 1) {
            fault = "it must name one host";
        } else if (asked.uri().length() > AccessProxy.LONGEST_LINE) {
            fault = "its target is longer than " + Sizes.format(AccessProxy.LONGEST_LINE);
        } else if (!isOriginForm(asked.uri())) {
            fault = "its target must be a path and a query, in percent-encoded ASCII";
        } else if (headers.contains(HttpHeaders.TRANSFER_ENCODING)
                && !String.join(",", headers.getAll(HttpHeaders.TRANSFER_ENCODING))
                        .equalsIgnoreCase("chunked")) {
            fault = "the only transfer coding is chunked";
        } else if (asked.isWebSocket()
                && (asked.hasBody() || !asked.method().equals("GET") || request.version() != HttpVersion.HTTP_1_1)) {
            fault = "a WebSocket opens with an HTTP/1.1 GET that has no body";
        }
        if (fault != null) {
            throw new Refusal(Code.USAGE, "The request is malformed: " + fault + ".", "");
        }
    }

    private static boolean isOriginForm(String uri) {
        for (int at = 0; at < uri.length(); at++) {
            if (uri.charAt(at) <= ' ' || uri.charAt(at) > '~' || uri.charAt(at) == '#') {
                return false;
            }
        }
        return uri.startsWith("/");
    }
}
