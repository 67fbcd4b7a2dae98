package dev.glasskey.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.site.Network;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.ProblemDetails;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Visible;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.net.URI;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.text.StringEscapeUtils;
import org.jspecify.annotations.Nullable;

/** What the proxy says for itself: a page for a browser, and an RFC 9457 problem for a program. */
final class ProxyResponses {
    private static final String STYLE = """
            :root{color-scheme:light dark}body{font:1rem/1.55 system-ui,sans-serif;margin:0;background:Canvas;color:CanvasText}
            main{max-width:34rem;margin:14vh auto;padding:0 1.25rem;overflow-wrap:anywhere}h1{font-size:1.5rem;margin:.2rem 0 1rem}
            small{opacity:.7}code{font-size:.95em}p{white-space:pre-line}
            a.go{display:inline-block;padding:.6rem 1.1rem;border-radius:.5rem;background:#1d5c8f;color:#fff;text-decoration:none}""";

    private static final String POLICY = "default-src 'none'; frame-ancestors 'none'; style-src 'sha256-"
            + Base64.getEncoder().encodeToString(HexFormat.of().parseHex(Sha256.of(STYLE.getBytes(UTF_8)))) + "'";

    private static final Pattern LINK = Pattern.compile("https?://(?:[\\w./?=%#~+:-]|&amp;){0,500}[\\w/]");

    private final Parts parts;

    ProxyResponses(Parts parts) {
        this.parts = parts;
    }

    static int statusOf(ProxyRequest asked, Refusal refusal) {
        return asked.isTunnel() && refusal.code() == Code.NOT_AUTHENTICATED
                ? 407
                : refusal.code().httpStatus();
    }

    void refuse(HttpServerRequest request, ProxyRequest asked, Throwable failure) {
        refuse(request, asked, failure, statusOf(asked, Refusal.of(failure)));
    }

    void refuse(HttpServerRequest request, ProxyRequest asked, Throwable failure, int status) {
        Refusal refusal = Refusal.of(failure);
        HttpServerResponse response = begin(request, status);
        if (status == 407) {
            response.putHeader("Proxy-Authenticate", "Basic realm=\"glasskey\"");
        } else if (status == 401) {
            response.putHeader("WWW-Authenticate", "Bearer");
        }
        Optional<String> form = requestForm(request, failure);
        if (!asked.wantsPage()) {
            response.putHeader(HttpHeaders.CONTENT_TYPE, ProblemDetails.TYPE)
                    .end(Json.write(problem(refusal, status, form)));
            return;
        }
        var body = new StringBuilder(paragraph(refusal.why()));
        form.ifPresentOrElse(
                link -> body.append("<p><a class=\"go\" href=\"")
                        .append(escape(link))
                        .append("\">Request access</a></p>"),
                () -> body.append(paragraph(refusal.next())));
        if (failure instanceof DeniedRequest denied) {
            body.append("<p><small>You are signed in as ")
                    .append(escape(denied.person))
                    .append(". An auditor can look this up by the token <code>")
                    .append(refusal.token())
                    .append("</code>.</small></p>");
        }
        page(
                response,
                status == 403
                        ? "You don't have access"
                        : status >= 500 ? "This isn't working" : "That didn't go through",
                body.toString());
    }

    static Map<String, @Nullable Object> problem(Refusal refusal, int status, Optional<String> form) {
        Map<String, @Nullable Object> problem = ProblemDetails.of(refusal, status);
        problem.put("request_url", form.orElse(null));
        return problem;
    }

    Optional<String> requestForm(HttpServerRequest request, Throwable failure) {
        return failure instanceof DeniedRequest denied && denied.group != null
                ? Optional.of(console(request) + "/?group=" + denied.group + "#request")
                : Optional.empty();
    }

    URI console(HttpServerRequest request) {
        return parts.console().apply(Network.ofSocket(request.localAddress().hostAddress()));
    }

    /** Whatever of the request's body is still to come is read and dropped. */
    static HttpServerResponse begin(HttpServerRequest request, int status) {
        if (!request.isEnded()) {
            request.handler(null).resume();
        }
        return request.response()
                .setStatusCode(status)
                .putHeader(HttpHeaders.CACHE_CONTROL, "no-store")
                .putHeader("X-Content-Type-Options", "nosniff");
    }

    static void page(HttpServerResponse response, String title, String html) {
        response.putHeader(HttpHeaders.CONTENT_TYPE, "text/html; charset=utf-8")
                .putHeader("Content-Security-Policy", POLICY)
                .putHeader("Referrer-Policy", "no-referrer")
                .end(
                        "<!doctype html><html lang=\"en\"><meta name=\"viewport\" content=\"width=device-width,initial-scale=1\"><title>"
                                + escape(title) + "</title><style>" + STYLE
                                + "</style><main><small>Glasskey</small><h1>" + escape(title) + "</h1>" + html
                                + "</main></html>");
    }

    private static String paragraph(String text) {
        String lines = text.lines().map(ProxyResponses::escape).collect(Collectors.joining("\n"));
        return text.isEmpty()
                ? ""
                : "<p>"
                        + LINK.matcher(lines.replaceAll("`([^`]+)`", "<code>$1</code>"))
                                .replaceAll("<a href=\"$0\">$0</a>")
                        + "</p>";
    }

    private static String escape(String text) {
        return StringEscapeUtils.escapeHtml4(Visible.inert(text));
    }
}
