package dev.glasskey.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.glasskey.policy.Caller;
import dev.glasskey.signin.Origins;
import dev.glasskey.site.App;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import java.net.InetAddress;
import java.time.Instant;
import java.util.Base64;
import java.util.Objects;
import java.util.function.Predicate;

/** Says whose a request is, by its bearer token or its cookie. A token's signature is checked once. */
final class Credentials {
    private static final int REMEMBERED = 20_000;
    private static final String BEARER = "Bearer ";

    private final Vertx vertx;
    private final Parts parts;
    private final Cache<CacheKey, Future<Caller>> verified =
            CacheBuilder.newBuilder().maximumSize(REMEMBERED).build();

    /** Who it is, and whether what they showed is still good. What they may do is the evaluator's to say. */
    record Authenticated(Caller caller, Predicate<Instant> lasts) {}

    private record CacheKey(String header, int keysVersion) {}

    Credentials(Vertx vertx, Parts parts) {
        this.vertx = vertx;
        this.parts = parts;
    }

    /** Whether it is a bearer token of Glasskey's, good or not. */
    static boolean isOurs(String authorization) {
        int dot = authorization.indexOf('.');
        try {
            return dot > BEARER.length()
                    && authorization.regionMatches(true, 0, BEARER, 0, BEARER.length())
                    && new String(
                                    Base64.getUrlDecoder()
                                            .decode(authorization
                                                    .substring(BEARER.length(), dot)
                                                    .strip()),
                                    UTF_8)
                            .contains("\"glasskey-");
        } catch (IllegalArgumentException notAJwt) {
            return false;
        }
    }

    /** It fails with {@code NOT_AUTHENTICATED} for a stranger. */
    Future<Authenticated> identify(ProxyRequest asked, App app, boolean secure) {
        String header = asked.header(Headers.PROXY_AUTHORIZATION);
        if (header.isEmpty() && isOurs(asked.header(HttpHeaders.AUTHORIZATION))) {
            header = asked.header(HttpHeaders.AUTHORIZATION);
        }
        if (!header.isEmpty()) {
            return byToken(header, asked.address());
        }
        if (isForged(asked, app)) {
            return Future.failedFuture(
                    stranger("This request came from another host's page, for which a cookie does not count."));
        }
        return Cookies.find(asked.headers(), Cookies.SESSION, secure)
                .flatMap(cookie -> parts.sessions().find(cookie, app.name()))
                .map(session -> Future.succeededFuture(
                        new Authenticated(session.callerAt(asked.address()), now -> session.isSignedIn())))
                .orElseGet(() -> Future.failedFuture(
                        stranger("This request has no bearer token, and is from no browser that is signed in.")));
    }

    /** SameSite does not keep one app's page from using the cookie of another in the same domain. */
    private boolean isForged(ProxyRequest asked, App app) {
        return asked.changesThings()
                && !Origins.isOwn(
                        asked::header,
                        asked.authority(),
                        parts.sessions().addressOf(app).orElse(null));
    }

    private Future<Authenticated> byToken(String header, InetAddress from) {
        var shown = new CacheKey(header, parts.tokens().keysVersion());
        Future<Caller> known = verified.getIfPresent(shown);
        if (known != null && known.succeeded()) {
            return proof(known.result(), from);
        }
        // Requests that come together share one check, and each goes on in its own event loop.
        Future<Caller> check = verified.asMap()
                .computeIfAbsent(
                        shown,
                        unused -> vertx.executeBlocking(() -> parts.tokens().read(tokenIn(header), from), false));
        return EventLoopHandoff.here(check.onFailure(refused -> verified.invalidate(shown)))
                .compose(caller -> proof(caller, from));
    }

    private Future<Authenticated> proof(Caller bearer, InetAddress from) {
        Instant until = Objects.requireNonNull(bearer.until());
        return parts.snapshots().now().isBefore(until)
                ? Future.succeededFuture(new Authenticated(bearer.at(from, until), until::isAfter))
                : Future.failedFuture(stranger("The bearer token expired at " + until + "."));
    }

    /** Software that knows only a proxy's user and password can give the token as the password. */
    private static String tokenIn(String header) {
        String value = header.substring(header.indexOf(' ') + 1).strip();
        try {
            return header.regionMatches(true, 0, "Basic ", 0, 6)
                    ? new String(Base64.getDecoder().decode(value), UTF_8).replaceFirst("^[^:]*:", "")
                    : value;
        } catch (IllegalArgumentException e) {
            return value;
        }
    }

    private static Refusal stranger(String why) {
        return new Refusal(
                Code.NOT_AUTHENTICATED,
                why,
                "Get one with `ssh glasskey@BASTION token`, and send it as 'Authorization: Bearer TOKEN'.");
    }
}
