package dev.glasskey.proxy;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Denials;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Lock;
import dev.glasskey.policy.Rulebook;
import dev.glasskey.policy.Standing;
import dev.glasskey.policy.Trust;
import dev.glasskey.policy.Use;
import dev.glasskey.policy.Window;
import dev.glasskey.site.App;
import dev.glasskey.site.Group;
import dev.glasskey.site.PathPattern;
import dev.glasskey.site.Person;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.function.Function;

/** The one path from a request to a pass, for the proxy and for other gateways alike. */
final class RequestAuthorizer {
    private static final int SHADOW_NOTES_A_MINUTE = 10;
    private static final int MOST_METHODS = 4;

    private final Vertx vertx;
    private final Parts parts;
    private final Credentials credentials;
    private final Assertions assertions;
    private final Map<List<String>, Window> shadowNotes = new ConcurrentHashMap<>();

    private final Cache<String, Throwable> toldToGateways = CacheBuilder.newBuilder()
            .maximumSize(10_000)
            .expireAfterWrite(Duration.ofSeconds(30))
            .build();

    RequestAuthorizer(Vertx vertx, Parts parts) {
        this.vertx = vertx;
        this.parts = parts;
        this.credentials = new Credentials(vertx, parts);
        this.assertions = new Assertions(vertx, parts.signer());
    }

    /** nginx drops the body of a refusal, and comes back for it with this name. */
    String remember(Throwable refusal) {
        String name = UUID.randomUUID().toString();
        toldToGateways.put(name, refusal);
        return name;
    }

    Optional<Throwable> recall(String name) {
        return name.isEmpty() ? Optional.empty() : Optional.ofNullable(toldToGateways.getIfPresent(name));
    }

    Optional<App> appOf(ProxyRequest asked) {
        Rulebook book = parts.snapshots().current().book();
        // To a CONNECT, a service that does not exist looks like one that the caller may not reach.
        return asked.isTunnel()
                ? Optional.of(Optional.ofNullable(book.apps().get(asked.host()))
                        .filter(App::isTcp)
                        .orElseGet(() -> unknown(asked.host())))
                : Optional.ofNullable(book.appAt(asked.host().toLowerCase(Locale.ROOT)));
    }

    private static App unknown(String name) {
        var nowhere = new App.Upstream(
                List.of(), /* http2= */ false, /* authorities= */ null, /* certificate= */ null, /* key= */ null);
        return new App(
                Visible.shortened(name),
                /* host= */ null,
                /* url= */ null,
                nowhere,
                List.of(),
                Map.of(),
                /* sensitivity= */ null);
    }

    /** It fails with a {@link DeniedRequest} for a known caller, and otherwise with a refusal that is not journaled yet. */
    Future<AuthorizedRequest> admit(ProxyRequest asked, App app) {
        try {
            boolean secure = parts.sessions().isSecure(app);
            RequestPath path = RequestPath.of(asked.isTunnel() ? "/" : asked.path());
            if (isPublic(app, path)) {
                var authorized = new AuthorizedRequest(asked, app, secure, null, null);
                return faultOf(authorized)
                        .map(Future::<AuthorizedRequest>failedFuture)
                        .orElse(Future.succeededFuture(authorized));
            }
            return credentials.identify(asked, app, secure).compose(proof -> decide(asked, app, secure, path, proof));
        } catch (Refusal refusal) {
            return Future.failedFuture(refusal);
        }
    }

    private static boolean isPublic(App app, RequestPath path) {
        return !app.open().isEmpty()
                && path.complete()
                && path.readings().stream().allMatch(each -> PathPattern.anyMatches(app.open(), each));
    }

    private Future<AuthorizedRequest> decide(
            ProxyRequest asked, App app, boolean secure, RequestPath path, Credentials.Authenticated proof) {
        Evaluator evaluator = parts.snapshots().evaluator();
        List<Access> accesses = accesses(asked, app, path, proof.caller());
        Access access = accesses.get(0);
        Decision decision = evaluator.decide(access);
        noteShadow(evaluator, asked, access, decision);
        if (decision instanceof Decision.Deny deny) {
            return turn(asked, access, event -> Denials.record(evaluator, access, deny, event, parts.journal()));
        }
        if (!path.complete()
                || asked.methods().size() > MOST_METHODS
                || !accesses.stream().skip(1).map(evaluator::decide).allMatch(other -> isAsGood(other, decision))) {
            return refuse(
                    asked,
                    access,
                    new Refusal(
                            Code.AMBIGUOUS,
                            "Back ends read this request in more than one way, and the rules do not allow them all.",
                            "Write the path plainly, and send the method that you mean."));
        }
        if (decision.needsPeer() && asked.isWebSocket()) {
            return refuse(
                    asked,
                    access,
                    new Refusal(Code.NOT_SUPPORTED, "A peer cannot review what passes through a WebSocket.", ""));
        }
        Standing standing = evaluator.standing(proof.caller());
        Trust trust = standing.trustOf(asked.badge());
        var holder = new AuthorizedRequest.Holder(proof, accesses, decision, trust);
        if (asked.isTunnel()) {
            return Future.succeededFuture(new AuthorizedRequest(asked, app, secure, holder, null));
        }
        Emergency emergency = decision instanceof Decision.Breakglass open ? open.emergency() : null;
        var facts = new Assertions.Claims(
                app.name(),
                proof.caller().name(),
                standing.person().map(Person::email).orElse(null),
                standing.groupsHere(),
                trust.device(),
                trust.tier(),
                emergency == null ? null : emergency.id());
        Future<String> assertion = emergency == null || parts.breakglass().isKnown(emergency)
                ? assertions.of(facts, evaluator.now())
                : vertx.executeBlocking(
                                Executors.callable(() -> parts.breakglass().used(emergency)), false)
                        .compose(noted -> assertions.of(facts, evaluator.now()));
        return assertion.map(jwt -> new AuthorizedRequest(asked, app, secure, holder, jwt));
    }

    /** Under {@code approve} it must be the same rule, or other peers than its own could let it through. */
    private static boolean isAsGood(Decision other, Decision usual) {
        return other instanceof Decision.Allow
                || (other.mode().equals(usual.mode()) && Objects.equals(other.ruleName(), usual.ruleName()));
    }

    private static List<Access> accesses(ProxyRequest asked, App app, RequestPath path, Caller caller) {
        if (asked.isTunnel()) {
            return List.of(new Access(caller, app.name(), "", Use.TCP, asked.badge()));
        }
        String agent = asked.header(HttpHeaders.USER_AGENT);
        List<String> methods = asked.methods();
        var accesses = new ArrayList<Access>(1);
        for (String method : methods.subList(0, Math.min(methods.size(), MOST_METHODS))) {
            for (String reading : path.readings()) {
                accesses.add(new Access(caller, app.name(), "", Use.http(method, reading, agent), asked.badge()));
            }
        }
        return accesses;
    }

    /** For something that lasts: why it must end now, if it must. */
    Optional<Refusal> faultOf(AuthorizedRequest authorized) {
        Evaluator evaluator = parts.snapshots().evaluator();
        AuthorizedRequest.Holder holder = authorized.holder();
        if (holder == null) {
            App app = evaluator.snapshot().book().apps().get(authorized.app().name());
            boolean open = app != null
                    && isPublic(app, RequestPath.of(authorized.asked().path()))
                    && evaluator.snapshot().journalWritable()
                    && evaluator
                            .snapshot()
                            .locks()
                            .on(Lock.Subject.TARGET, app.name(), evaluator.now())
                            .isEmpty();
            return open
                    ? Optional.empty()
                    : Optional.of(new Refusal(Code.NO_ACCESS, "This app is closed for now.", ""));
        }
        if (!holder.proof().lasts().test(evaluator.now())) {
            return Optional.of(
                    new Refusal(Code.ACCESS_ENDED, "The token has expired, or the browser has signed out.", ""));
        }
        return holder.accesses().stream()
                .map(access -> evaluator.recheck(access, holder.decision()))
                .filter(Decision.Deny.class::isInstance)
                .findFirst()
                .map(deny -> new Refusal(
                        Code.ACCESS_ENDED, ((Decision.Deny) deny).refusal().why(), ""));
    }

    <T> Future<T> refuse(ProxyRequest asked, Access access, Refusal refusal) {
        return turn(asked, access, event -> parts.journal().denied(event, refusal));
    }

    private <T> Future<T> turn(ProxyRequest asked, Access access, Function<Event, Refusal> record) {
        return vertx.executeBlocking(
                () -> {
                    Evaluator evaluator = parts.snapshots().evaluator();
                    Event event = evaluator
                            .standing(access.caller())
                            .trustOf(access.badge())
                            .describe(asked.describe(access.event(Kind.ACCESS_REFUSED)));
                    Refusal told = record.apply(event);
                    throw new DeniedRequest(
                            told,
                            access.caller().name(),
                            told.code() != Code.NO_ACCESS
                                    ? null
                                    : Denials.groupToAsk(evaluator, access)
                                            .map(Group::name)
                                            .orElse(null));
                },
                false);
    }

    private void noteShadow(Evaluator evaluator, ProxyRequest asked, Access access, Decision decision) {
        evaluator
                .shadowDifference(access, decision)
                .filter(event -> shadowNotes
                        .computeIfAbsent(List.of(access.caller().name(), access.target()), unused -> new Window())
                        .tryAdd(evaluator.now(), SHADOW_NOTES_A_MINUTE, Duration.ofMinutes(1))
                        .isEmpty())
                .ifPresent(event -> parts.journal().note(asked.describe(event)));
    }
}
