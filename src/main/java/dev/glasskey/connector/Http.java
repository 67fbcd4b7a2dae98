package dev.glasskey.connector;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.site.Endpoint;
import dev.glasskey.text.Backoff;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/** Calls to one endpoint, each bounded in time and size. Credentials are read anew for each, and go to no other host. */
public final class Http {
    public static final int BODY_LIMIT = 8 * Sizes.MIB;

    private static final int MOST_REDIRECTS = 3;
    private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);
    private static final Duration USUAL_HOLD = Duration.ofMinutes(1);
    private static final Duration LONGEST_HOLD = Duration.ofHours(1);

    /** A client has threads and cannot be closed, so they are shared. */
    private static final Map<SSLContext, HttpClient> CLIENTS = new ConcurrentHashMap<>();

    private final Endpoint endpoint;
    private final Clock clock;
    private final String mediaType;
    private final String tokenPrefix;
    private final Duration timeout;

    /**
     * With a user, the endpoint's token is sent as a password.
     *
     * @param tokenPrefix goes before the token in the Authorization header
     * @param timeout for a whole call, with its redirects and its body
     */
    public Http(Endpoint endpoint, Clock clock, String mediaType, String tokenPrefix, Duration timeout) {
        this.endpoint = endpoint;
        this.clock = clock;
        this.mediaType = mediaType;
        this.tokenPrefix = tokenPrefix;
        this.timeout = timeout;
    }

    /** Text as one segment of a path, or one value of a query. */
    public static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    public Reply get(String path) throws Failure {
        return send("GET", path, null);
    }

    /** Returns any answer but a demand to slow down. The path follows the endpoint's URL. */
    public Reply send(String method, String path, @Nullable Object json) throws Failure {
        try {
            URI root = endpoint.address(System::getenv);
            return follow(
                    method, path.isEmpty() ? root : URI.create(root.toString().replaceFirst("/+$", "") + path), json);
        } catch (Refusal refusal) {
            throw Failure.of(refusal);
        }
    }

    private Reply follow(String method, URI first, @Nullable Object json) throws Failure {
        long deadline = System.nanoTime() + timeout.toNanos();
        Optional<String> secret = endpoint.key(System::getenv);
        URI uri = first;
        for (int redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
            HttpRequest.Builder request =
                    HttpRequest.newBuilder(uri).header("Accept", mediaType).header("User-Agent", "glasskey");
            if (secret.isPresent() && origin(uri).equals(origin(first))) {
                request.header("Authorization", authorization(secret.get()));
            }
            if (json != null) {
                request.header("Content-Type", mediaType)
                        .method(method, HttpRequest.BodyPublishers.ofString(Json.write(json)));
            }
            HttpResponse<byte[]> response = exchange(request.build(), deadline);
            var reply = new Reply(
                    response.statusCode(),
                    response.headers(),
                    response.body(),
                    text -> secret.map(key -> text.replace(key, "***")).orElse(text));
            checkThrottle(reply);
            if (json != null || !REDIRECTS.contains(reply.status())) {
                return reply;
            }
            uri = redirect(uri, reply.header("Location"));
        }
        throw Failure.refused("it redirects more than " + MOST_REDIRECTS + " times");
    }

    private String authorization(String secret) throws Failure {
        Optional<String> user = endpoint.login(System::getenv);
        if (user.isPresent()) {
            return "Basic " + Base64.getEncoder().encodeToString((user.get() + ":" + secret).getBytes(UTF_8));
        }
        if (!secret.matches("[ -~]+")) {
            // The client would refuse it too, but quote it in doing so.
            throw Failure.refused("its token holds a line break or a character outside ASCII");
        }
        return tokenPrefix + secret;
    }

    private HttpResponse<byte[]> exchange(HttpRequest request, long deadline) throws Failure {
        HttpClient client = CLIENTS.computeIfAbsent(
                Trust.of(endpoint),
                trust -> HttpClient.newBuilder()
                        .version(HttpClient.Version.HTTP_1_1)
                        .sslContext(trust)
                        .build());
        var body = new LimitedBody(BODY_LIMIT);
        CompletableFuture<HttpResponse<byte[]>> call = client.sendAsync(request, head -> body);
        try {
            return call.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
        } catch (TimeoutException e) {
            throw new Failure(Failure.Mode.BROKEN, "it did not answer within " + Durations.format(timeout));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure(Failure.Mode.BROKEN, "this node is shutting down");
        } catch (ExecutionException e) {
            if (body.isFull()) {
                throw Failure.refused("its answer is larger than " + Sizes.format(BODY_LIMIT));
            } else if (e.getCause() instanceof ConnectException) {
                throw new Failure(Failure.Mode.UNREACHABLE, "it cannot be reached");
            } else if (e.getCause() instanceof SSLHandshakeException) {
                throw new Failure(Failure.Mode.UNREACHABLE, "TLS failed: " + Refusal.causeOf(e));
            }
            throw new Failure(Failure.Mode.BROKEN, "the connection broke: " + Refusal.causeOf(e));
        } finally {
            call.cancel(true);
        }
    }

    /** A feed may send us on to a host that serves its files. An API may not. */
    private URI redirect(URI from, String location) throws Failure {
        try {
            URI to = from.resolve(new URI(location));
            boolean fileHost = endpoint.protocol() == Endpoint.Protocol.FEED
                    && "https".equals(to.getScheme())
                    && to.getHost() != null;
            if (fileHost || origin(to).equals(origin(from))) {
                return to;
            }
            throw Failure.refused("it redirects to another address, which is not followed");
        } catch (URISyntaxException e) {
            throw Failure.refused("it redirects to something that is not a URL");
        }
    }

    private static String origin(URI uri) {
        int usual = "https".equalsIgnoreCase(uri.getScheme()) ? 443 : 80;
        return (uri.getScheme() + "://" + uri.getHost() + ":" + (uri.getPort() < 0 ? usual : uri.getPort()))
                .toLowerCase(Locale.ROOT);
    }

    /** GitHub also throttles with a 403, and names the time in a header of its own. */
    private void checkThrottle(Reply reply) throws Failure {
        String after = reply.header("Retry-After");
        boolean spent = reply.header("X-RateLimit-Remaining").equals("0");
        if (reply.status() == 429 || (reply.status() == 403 && (spent || !after.isEmpty()))) {
            Instant now = clock.instant();
            Instant asked = retryTime(after, spent ? reply.header("X-RateLimit-Reset") : "", now);
            Instant until = Collections.min(List.of(asked, now.plus(LONGEST_HOLD)));
            throw new Failure(
                    Failure.Mode.THROTTLED, "it limits our rate until " + until.truncatedTo(ChronoUnit.SECONDS), until);
        }
    }

    private static Instant retryTime(String after, String reset, Instant now) {
        return Backoff.retryAfter(after, now)
                .orElseGet(() ->
                        reset.matches("\\d{10}") ? Instant.ofEpochSecond(Long.parseLong(reset)) : now.plus(USUAL_HOLD));
    }
}
