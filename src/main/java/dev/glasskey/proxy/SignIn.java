package dev.glasskey.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.signin.AppSessions;
import dev.glasskey.site.App;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.time.Duration;
import java.util.Base64;
import java.util.List;

/**
 * The app's side of signing in. Each tab has a flow and a cookie of its own, so that tabs which sign in together do not
 * undo each other.
 */
final class SignIn {
    private static final String FLOW = "glasskey-flow-";
    private static final Duration FLOW_LIFE = Duration.ofMinutes(10);
    private static final int LONGEST_RETURN = 1500;

    /** Past this many flows the older cookies are dropped, since together they could outgrow a request's head. */
    private static final int MOST_FLOWS = 8;

    private final Parts parts;
    private final ProxyResponses answers;

    SignIn(Parts parts, ProxyResponses answers) {
        this.parts = parts;
        this.answers = answers;
    }

    static boolean suits(ProxyRequest asked) {
        return asked.method().equals("GET")
                && asked.wantsPage()
                && !asked.headers().contains(Headers.PROXY_AUTHORIZATION)
                && !Credentials.isOurs(asked.header(HttpHeaders.AUTHORIZATION));
    }

    void begin(HttpServerRequest request, ProxyRequest asked, App app) {
        boolean secure = parts.sessions().isSecure(app);
        String secret = AppSessions.newSecret();
        String flow = AppSessions.flowOf(secret);
        String back = Base64.getUrlEncoder()
                .withoutPadding()
                .encodeToString((asked.uri().length() > LONGEST_RETURN ? "/" : asked.uri()).getBytes(UTF_8));
        HttpServerResponse response = ProxyResponses.begin(request, 302);
        List<String> flows = Cookies.all(asked.headers())
                .map(pair -> pair.replaceFirst("^__Host-", "").replaceFirst("=.*", ""))
                .filter(name -> name.matches(FLOW + "[0-9a-f]+"))
                .toList();
        flows.subList(0, Math.max(0, flows.size() - MOST_FLOWS))
                .forEach(old ->
                        response.headers().add(HttpHeaders.SET_COOKIE, Cookies.set(old, "", secure, Duration.ZERO)));
        response.headers()
                .add(HttpHeaders.SET_COOKIE, Cookies.set(FLOW + flow, secret + "." + back, secure, FLOW_LIFE));
        response.putHeader(
                        HttpHeaders.LOCATION,
                        answers.console(request) + AppSessions.CONSOLE_PATH + "/" + app.name() + "/" + flow)
                .end();
    }

    Future<Void> finish(Vertx vertx, HttpServerRequest request, ProxyRequest asked, App app) {
        boolean secure = parts.sessions().isSecure(app);
        String flow = request.getParam("flow", "");
        List<String> kept = List.of(Cookies.find(asked.headers(), FLOW + flow, secure)
                .filter(value ->
                        flow.matches("[0-9a-f]+") && value.matches("[\\w-]+\\.(?:[\\w-]{4})*+(?:[\\w-]{2,3})?"))
                .orElseThrow(SignIn::notBegunHere)
                .split("\\.", -1));
        String code = request.getParam("code", "");
        String back = new String(Base64.getUrlDecoder().decode(kept.get(1)), UTF_8);
        return vertx.executeBlocking(
                        () -> parts.sessions()
                                .redeem(code, app.name(), kept.get(0))
                                .orElseThrow(SignIn::notBegunHere),
                        false)
                .compose(session -> enter(request, app, flow, session, back));
    }

    private Future<Void> enter(HttpServerRequest request, App app, String flow, String session, String back) {
        boolean secure = parts.sessions().isSecure(app);
        HttpServerResponse response = ProxyResponses.begin(request, 303);
        response.headers()
                .add(HttpHeaders.SET_COOKIE, Cookies.set(FLOW + flow, "", secure, Duration.ZERO))
                .add(HttpHeaders.SET_COOKIE, Cookies.set(Cookies.SESSION, session, secure, null));
        // With the app's own origin before it, no path can lead to another site.
        return response.putHeader("Referrer-Policy", "no-referrer")
                .putHeader(
                        HttpHeaders.LOCATION,
                        parts.sessions().addressOf(app).orElseThrow() + (back.matches("/[!-~]*") ? back : "/"))
                .end();
    }

    void signOut(HttpServerRequest request, ProxyRequest asked, App app) {
        boolean secure = parts.sessions().isSecure(app);
        Cookies.find(asked.headers(), Cookies.SESSION, secure).ifPresent(parts.sessions()::signOut);
        ProxyResponses.page(
                ProxyResponses.begin(request, 200)
                        .putHeader(HttpHeaders.SET_COOKIE, Cookies.set(Cookies.SESSION, "", secure, Duration.ZERO)),
                "You have left " + app.name(),
                "<p>To leave every app, sign out of <a href=\"" + answers.console(request)
                        + "\">the web console</a>.</p>");
    }

    private static Refusal notBegunHere() {
        return new Refusal(
                Code.NOT_AUTHENTICATED,
                "This sign-in was not begun in this browser, or took too long.",
                "Open the app again.");
    }
}
