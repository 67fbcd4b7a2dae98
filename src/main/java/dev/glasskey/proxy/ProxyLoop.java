package dev.glasskey.proxy;

import dev.glasskey.signin.AppSessions;
import dev.glasskey.site.App;
import dev.glasskey.site.PanicRoom;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Verticle;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** One event loop of the proxy, with all that is its own. It takes each request to where it belongs. */
final class ProxyLoop implements Verticle {
    /** On every host, paths under this are the proxy's. */
    static final String OWN = "/.glasskey/";

    static final String SSH = OWN + "ssh";

    final Vertx vertx;
    final Parts parts;
    final RequestAuthorizer authorizer;
    final ProxyResponses answers;
    final ReadLog reads;
    final Backends backends;
    final Set<ForwardedRequest> live = new HashSet<>();

    private final Clients clients;
    private final SignIn signIn;
    private final GatewayAuth gateways = new GatewayAuth(this);
    private final DecisionEndpoint decisions = new DecisionEndpoint(this, gateways);
    private final Balancer balancer;
    private final HttpServerOptions options;
    private final Consumer<HttpServer> onListening;

    ProxyLoop(
            Vertx vertx,
            Parts parts,
            RequestAuthorizer authorizer,
            Balancer balancer,
            HttpServerOptions options,
            Consumer<HttpServer> onListening) {
        this.vertx = vertx;
        this.parts = parts;
        this.authorizer = authorizer;
        this.balancer = balancer;
        this.options = options;
        this.onListening = onListening;
        answers = new ProxyResponses(parts);
        reads = new ReadLog(parts.journal(), parts.snapshots());
        backends = new Backends(vertx, parts);
        clients = new Clients(parts.snapshots(), balancer);
        signIn = new SignIn(parts, answers);
    }

    @Override
    public Vertx getVertx() {
        return vertx;
    }

    @Override
    public void init(Vertx same, Context context) {}

    @Override
    public void start(Promise<Void> started) {
        vertx.setPeriodic(ReadLog.PERIOD.toMillis(), timer -> reads.flush());
        vertx.setPeriodic(250, timer -> sweep());
        vertx.createHttpServer(options)
                .connectionHandler(clients::accept)
                .exceptionHandler(handshake -> {})
                .requestHandler(this::serve)
                .listen()
                .onSuccess(onListening::accept)
                .<Void>mapEmpty()
                .onComplete(started);
    }

    @Override
    public void stop(Promise<Void> stopped) {
        List.copyOf(live)
                .forEach(each -> each.abort(
                        new Refusal(Code.SHUTTING_DOWN, "The proxy is shutting down.", "Try again shortly.")));
        reads.flush();
        stopped.complete();
    }

    private void sweep() {
        Instant now = parts.snapshots().now();
        Duration patience = parts.snapshots().site().fleet().proxy().patience();
        for (ForwardedRequest each : List.copyOf(live)) {
            try {
                each.review(now, patience);
            } catch (Throwable e) {
                each.abort(Refusal.of(e));
            }
        }
        clients.sweep(now, patience);
        backends.sweep(now);
    }

    private void serve(HttpServerRequest request) {
        Clients.Client client = clients.of(request.connection());
        if (client == null) {
            return;
        }
        client.touch();
        ProxyRequest asked = RequestHeadParser.read(request, client.peer, client.badge);
        if (asked.hasBody() || asked.isTunnel() || asked.isWebSocket()) {
            request.pause();
        }
        try {
            RequestHeadParser.requireWellFormed(request, asked);
            route(request, asForwarded(request, asked, client), client);
        } catch (Throwable e) {
            Refusal refusal = Refusal.of(e);
            reads.addStranger(asked, null, refusal.code().httpStatus());
            answers.refuse(request, asked, refusal);
        }
    }

    /** A balancer that writes X-Forwarded-For has ended the client's TLS, and any certificate is its own. */
    private ProxyRequest asForwarded(HttpServerRequest request, ProxyRequest asked, Clients.Client client) {
        List<String> hops = request.headers().getAll(Headers.FORWARDED_FOR);
        if (hops.isEmpty() || (balancer != Balancer.HTTP && gateways.find(asked).isEmpty())) {
            return asked;
        }
        PanicRoom panicRoom = parts.snapshots().site().panicRoom();
        return RequestHeadParser.read(
                request, panicRoom.client(client.peer, hops), panicRoom.isBalancer(client.peer) ? null : client.badge);
    }

    private void route(HttpServerRequest request, ProxyRequest asked, Clients.Client client) {
        Optional<Throwable> told = authorizer.recall(asked.header(GatewayAuth.REFUSAL));
        if (told.isPresent()) {
            answers.refuse(request, asked, told.get());
        } else if (!asked.uri().startsWith(OWN)) {
            admit(asked)
                    .compose(authorized ->
                            authorized.app().upstream().addresses().isEmpty()
                                    ? notServed(authorized)
                                    : Future.succeededFuture(authorized))
                    .onSuccess(authorized -> new ForwardedRequest(this, authorized, request, client.hold()).start())
                    .onFailure(failure -> turnAway(request, asked, failure));
        } else if (asked.uri().startsWith(GatewayAuth.ENVOY + "/")) {
            gateways.envoy(request, asked);
        } else {
            switch (asked.path()) {
                case GatewayAuth.AUTH -> gateways.forwardAuth(request, asked);
                case GatewayAuth.DECIDE -> decisions.answer(request, asked);
                case AppSessions.APP_PATH ->
                    signIn.finish(vertx, request, asked, app(asked))
                            .onFailure(failure -> answers.refuse(request, asked, failure));
                case OWN + "sign-out" -> signIn.signOut(request, asked, app(asked));
                case OWN + "jwks.json" ->
                    ProxyResponses.begin(request, 200)
                            .putHeader(HttpHeaders.CONTENT_TYPE, "application/json")
                            .end(parts.signer().publicSet());
                case SSH -> SshOverWebSocket.serve(this, request, asked, client);
                default -> throw new Refusal(Code.NOT_FOUND, "The proxy has no such page.", "");
            }
        }
    }

    /** A gateway sends here only what it was told to refuse, so that the page can explain. */
    private Future<AuthorizedRequest> notServed(AuthorizedRequest authorized) {
        reads.addStranger(authorized.asked(), authorized.app(), Code.NO_ACCESS.httpStatus());
        return Future.failedFuture(new Refusal(
                Code.NO_ACCESS,
                authorized.app().name() + " is served by another gateway, through which nothing can wait for a peer.",
                ""));
    }

    private App app(ProxyRequest asked) {
        return authorizer
                .appOf(asked)
                .orElseThrow(() ->
                        new Refusal(Code.NOT_FOUND, "No app is served at " + Visible.quoted(asked.host()) + ".", ""));
    }

    /** Whatever comes of it is journaled, but for a pass, which its user journals. */
    Future<AuthorizedRequest> admit(ProxyRequest asked) {
        return Future.succeededFuture(asked)
                .compose(same -> authorizer.admit(asked, app(asked)))
                .map(authorized -> {
                    reads.requireKeepingUp(authorized);
                    return authorized;
                })
                .onFailure(failure -> {
                    if (!(failure instanceof DeniedRequest)) {
                        int status =
                                mustSignIn(asked, failure) ? 302 : ProxyResponses.statusOf(asked, Refusal.of(failure));
                        reads.addStranger(asked, authorizer.appOf(asked).orElse(null), status);
                    }
                });
    }

    void turnAway(HttpServerRequest request, ProxyRequest asked, Throwable failure) {
        Optional<App> app = authorizer.appOf(asked).filter(found -> mustSignIn(asked, failure));
        if (app.isPresent()) {
            signIn.begin(request, asked, app.get());
        } else {
            answers.refuse(request, asked, failure);
        }
    }

    private static boolean mustSignIn(ProxyRequest asked, Throwable failure) {
        return failure instanceof Refusal refusal && refusal.code() == Code.NOT_AUTHENTICATED && SignIn.suits(asked);
    }
}
