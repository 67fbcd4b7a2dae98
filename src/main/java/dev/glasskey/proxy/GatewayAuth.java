package dev.glasskey.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Badge;
import dev.glasskey.site.ProxySetup;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.io.ByteArrayInputStream;
import java.net.InetAddress;
import java.net.URLDecoder;
import java.security.cert.CertificateException;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decisions for other gateways. A gateway shows a secret, because the answer holds an assertion: with that, a client
 * could go straight to the back end.
 */
final class GatewayAuth {
    static final String AUTH = ProxyLoop.OWN + "auth";
    static final String ENVOY = ProxyLoop.OWN + "envoy";
    static final String DECIDE = ProxyLoop.OWN + "decide";

    static final CharSequence REFUSAL = HttpHeaders.createOptimized("X-Glasskey-Refusal");

    private static final String SECRET = "X-Glasskey-Gateway";

    private final ProxyLoop loop;

    GatewayAuth(ProxyLoop loop) {
        this.loop = loop;
    }

    /** As nginx's auth_request asks, and Traefik's and Caddy's forward authentication. */
    void forwardAuth(HttpServerRequest request, ProxyRequest outer) {
        ProxySetup.Gateway gateway = gateway(outer);
        Function<String, String> told = name -> Optional.of(outer.headers().getAll(name))
                .filter(values -> values.size() == 1)
                .map(values -> values.get(0))
                .orElseThrow(() -> new Refusal(Code.USAGE, "The gateway must send one " + name + ".", ""));
        // nginx keeps this header of the client's from its subrequest.
        Optional.ofNullable(outer.headers().get("X-Forwarded-Upgrade"))
                .ifPresent(value -> outer.headers().set(HttpHeaders.UPGRADE, value));
        var asked = about(
                gateway,
                told.apply("X-Forwarded-Method"),
                told.apply("X-Forwarded-Host"),
                told.apply("X-Forwarded-Uri"),
                outer.headers(),
                outer.address());
        judge(asked, gateway)
                .onSuccess(authorized -> allow(request, authorized)
                        .putHeader("X-Glasskey-Cookie", Cookies.appsOwn(asked.headers()))
                        .putHeader(
                                "X-Glasskey-Authorization",
                                Credentials.isOurs(asked.header(HttpHeaders.AUTHORIZATION))
                                        ? ""
                                        : asked.header(HttpHeaders.AUTHORIZATION))
                        .end())
                .onFailure(failure -> {
                    boolean stranger = Refusal.of(failure).code() == Code.NOT_AUTHENTICATED;
                    if (!stranger) {
                        request.response().putHeader(REFUSAL, loop.authorizer.remember(failure));
                    }
                    // nginx takes any other status for a fault of ours.
                    loop.answers.refuse(request, asked, failure, stranger ? 401 : 403);
                });
    }

    /** Envoy's ext_authz sends the client's own method and host, with a prefix before the path, and hands a refusal on as it is. */
    void envoy(HttpServerRequest request, ProxyRequest outer) {
        ProxySetup.Gateway gateway = gateway(outer);
        var asked = about(
                gateway,
                outer.method(),
                outer.authority(),
                outer.uri().substring(ENVOY.length()),
                outer.headers(),
                outer.address());
        judge(asked, gateway)
                .onSuccess(authorized -> {
                    String cookies = Cookies.appsOwn(asked.headers());
                    var dropped = new TreeSet<>(Set.of("proxy-authorization"));
                    asked.headers().names().stream()
                            .map(name -> name.toLowerCase(Locale.ROOT))
                            .filter(name -> name.replace('_', '-').startsWith("x-glasskey-")
                                    || (name.equals("cookie") && cookies.isEmpty())
                                    || (name.equals("authorization") && Credentials.isOurs(asked.header(name))))
                            .forEach(dropped::add);
                    String assertion = Headers.ASSERTION.toString().toLowerCase(Locale.ROOT);
                    dropped.removeIf(assertion::equals);
                    dropped.addAll(authorized.assertion() == null ? Set.of(assertion) : Set.of());
                    HttpServerResponse response = allow(request, authorized)
                            .putHeader("x-envoy-auth-headers-to-remove", String.join(",", dropped));
                    (cookies.isEmpty() ? response : response.putHeader(HttpHeaders.COOKIE, cookies)).end();
                })
                .onFailure(failure -> loop.turnAway(request, asked, failure));
    }

    Optional<ProxySetup.Gateway> find(ProxyRequest outer) {
        return loop.parts.snapshots().site().fleet().proxy().gateways().stream()
                .filter(gateway -> gateway.hasSecret(outer.header(SECRET), System::getenv))
                .findFirst();
    }

    ProxySetup.Gateway gateway(ProxyRequest outer) {
        return find(outer)
                .orElseThrow(() -> new Refusal(
                        Code.NO_ACCESS,
                        "This is for the site's gateways, which send their secret in " + SECRET + ".",
                        ""));
    }

    /** The gateway's own TLS certificate says nothing of its client's device. */
    static ProxyRequest about(
            ProxySetup.Gateway gateway,
            String method,
            String authority,
            String uri,
            MultiMap headers,
            InetAddress address) {
        if (method.equals(ProxyRequest.CONNECT)) {
            throw new Refusal(Code.NOT_SUPPORTED, "TCP services are reached only through Glasskey's own proxy.", "");
        }
        String pem = gateway.certificateHeader() == null ? null : headers.get(gateway.certificateHeader());
        boolean body = Stream.of("Content-Length", "Transfer-Encoding", "X-Forwarded-Length")
                .flatMap(name -> headers.getAll(name).stream())
                .anyMatch(value -> !value.equals("0"));
        return new ProxyRequest(method, authority, uri, headers, body, address, pem == null ? null : badgeIn(pem));
    }

    private static @Nullable Badge badgeIn(String escaped) {
        try {
            byte[] pem = URLDecoder.decode(escaped.replace("+", "%2B"), UTF_8).getBytes(UTF_8);
            return Badge.Certificate.of(
                    (java.security.cert.X509Certificate) java.security.cert.CertificateFactory.getInstance("X.509")
                            .generateCertificate(new ByteArrayInputStream(pem)));
        } catch (CertificateException | IllegalArgumentException e) {
            return null;
        }
    }

    /** A change is on disk before the gateway hears that it may go on. */
    Future<AuthorizedRequest> judge(ProxyRequest asked, ProxySetup.Gateway gateway) {
        return loop.admit(asked).compose(authorized -> {
            if (authorized.needsPeer()) {
                return loop.authorizer.refuse(
                        asked,
                        Objects.requireNonNull(authorized.holder()).access(),
                        new Refusal(
                                Code.NOT_SUPPORTED,
                                "This needs a peer, who must see its body, and that does not pass through Glasskey.",
                                ""));
            } else if (asked.changesThings()) {
                return EventLoopHandoff.here(loop.parts
                                .journal()
                                .append(asked.describe(authorized.event(Kind.WEB_STARTED))
                                        .with(Field.GATEWAY, gateway.name())))
                        .map(authorized);
            }
            loop.reads.add(authorized, 0);
            return Future.succeededFuture(authorized);
        });
    }

    private static HttpServerResponse allow(HttpServerRequest request, AuthorizedRequest authorized) {
        HttpServerResponse response = ProxyResponses.begin(request, 200);
        return authorized.assertion() == null
                ? response
                : response.putHeader(Headers.ASSERTION, authorized.assertion());
    }
}
