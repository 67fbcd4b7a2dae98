package dev.glasskey.proxy;

import dev.glasskey.site.ProxySetup;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.net.InetAddress;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The decision endpoint: a gateway describes a request in JSON, and is answered 200 with a verdict, whichever that is. */
final class DecisionEndpoint {
    private static final int LARGEST_QUESTION = 64 * Sizes.KIB;

    private final ProxyLoop loop;
    private final GatewayAuth gateways;

    /** The headers are the client's. The address counts as one more hop of X-Forwarded-For. */
    private record Question(
            @Nullable String method,
            @Nullable String url,
            @Nullable Map<String, String> headers,
            @Nullable String address) {}

    DecisionEndpoint(ProxyLoop loop, GatewayAuth gateways) {
        this.loop = loop;
        this.gateways = gateways;
    }

    void answer(HttpServerRequest request, ProxyRequest outer) {
        ProxySetup.Gateway gateway = gateways.gateway(outer);
        String length = outer.header(HttpHeaders.CONTENT_LENGTH);
        if (!outer.method().equals("POST")
                || !length.matches("\\d{1,6}")
                || Integer.parseInt(length) > LARGEST_QUESTION) {
            throw new Refusal(
                    Code.USAGE,
                    "POST a JSON object of up to " + Sizes.format(LARGEST_QUESTION) + ", with its Content-Length.",
                    "");
        }
        request.resume()
                .body()
                .map(body -> question(body, gateway, outer))
                .onFailure(failure -> loop.answers.refuse(request, outer, failure))
                .onSuccess(asked -> gateways.judge(asked, gateway)
                        .onComplete(outcome -> ProxyResponses.begin(request, 200)
                                .putHeader(HttpHeaders.CONTENT_TYPE, "application/json")
                                .end(Json.write(
                                        outcome.succeeded()
                                                ? verdict(outcome.result())
                                                : verdict(request, outcome.cause())))));
    }

    private ProxyRequest question(Buffer body, ProxySetup.Gateway gateway, ProxyRequest outer) {
        try {
            Question question = Json.read(body.getBytes(), Question.class);
            Matcher url =
                    Pattern.compile("https?://([^/?#@]+)/?((?<=/).*|\\?.*)?").matcher(String.valueOf(question.url()));
            if (question.method() == null || !question.method().matches("[A-Za-z-]+") || !url.matches()) {
                throw new IOException("it needs a 'method' and an http or https 'url'");
            }
            if (question.headers() != null && question.headers().containsValue(null)) {
                throw new IOException("a header has no value");
            }
            MultiMap headers = MultiMap.caseInsensitiveMultiMap()
                    .addAll(Objects.requireNonNullElse(question.headers(), Map.<String, String>of()));
            InetAddress address = loop.parts
                    .snapshots()
                    .site()
                    .panicRoom()
                    .client(
                            outer.address(),
                            Stream.ofNullable(question.address()).toList());
            return GatewayAuth.about(
                    gateway,
                    question.method(),
                    url.group(1),
                    "/" + Objects.requireNonNullElse(url.group(2), ""),
                    headers,
                    address);
        } catch (IOException | IllegalArgumentException e) {
            throw new Refusal(
                    Code.USAGE,
                    "The question cannot be read: "
                            + (e instanceof IOException unread ? Json.faultOf(unread) : "a header is malformed") + ".",
                    "It takes method, url, headers and address.");
        }
    }

    private static Map<String, @Nullable Object> verdict(AuthorizedRequest authorized) {
        var verdict = new LinkedHashMap<String, @Nullable Object>();
        AuthorizedRequest.Holder holder = authorized.holder();
        verdict.put("allow", true);
        verdict.put("app", authorized.app().name());
        verdict.put("person", holder == null ? null : holder.proof().caller().name());
        verdict.put("rule", holder == null ? null : holder.decision().ruleName());
        verdict.put("assertion", authorized.assertion());
        return verdict;
    }

    private Map<String, @Nullable Object> verdict(HttpServerRequest request, Throwable failure) {
        Refusal refusal = Refusal.of(failure);
        var verdict = ProxyResponses.problem(
                refusal, refusal.code().httpStatus(), loop.answers.requestForm(request, failure));
        verdict.put("allow", false);
        return verdict;
    }
}
