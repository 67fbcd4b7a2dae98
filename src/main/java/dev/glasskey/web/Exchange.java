package dev.glasskey.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.api.Callers;
import dev.glasskey.policy.Caller;
import dev.glasskey.signin.Browsers;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.verb.Desk;
import dev.glasskey.verb.Verb;
import dev.glasskey.verb.VerbParameters;
import io.vertx.core.http.Cookie;
import io.vertx.core.http.CookieSameSite;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.RoutingContext;
import java.net.InetAddress;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One request of a browser, and its answer. It is public for the templates' sake. */
public final class Exchange {
    static final String SESSION = "glasskey";

    final Desk desk;
    private final RoutingContext context;
    private final Supplier<Templates> templates;
    private Browsers.@Nullable Present present;
    private @Nullable Refusal refusal;

    Exchange(RoutingContext context, Desk desk, Supplier<Templates> templates) {
        this.context = context;
        this.desk = desk;
        this.templates = templates;
    }

    /** Looks the browser up afresh, and says whether it is signed in. */
    boolean identify() {
        present = null;
        present = desk.browsers().check(cookie(SESSION), address()).orElse(null);
        return present != null;
    }

    /** For each turn of something that lasts. */
    void requireStillGood() {
        if (!identify()) {
            throw new Refusal(Code.NOT_AUTHENTICATED, "This browser is not signed in.", "Sign in again.");
        }
    }

    InetAddress address() {
        return Callers.addressOf(context.request(), desk);
    }

    Caller caller() {
        return Objects.requireNonNull(present).caller();
    }

    Browsers.Browser browser() {
        return Objects.requireNonNull(present).browser();
    }

    <T> T call(Verb<T> verb) {
        return verb.call(desk, caller());
    }

    /** With the path's id as its first parameter. */
    <T> T callWithId(Verb<T> verb) {
        new VerbParameters(verb).fromPath(id());
        return call(verb);
    }

    /**
     * With its parameters from the form or the query, after any that the path gives. A blank one is left out, unless the
     * verb needs it: the verb then says what is wrong with it.
     */
    <T> T callWithForm(Verb<T> verb, String... path) {
        VerbParameters parameters = new VerbParameters(verb).fromPath(path);
        Set<String> required = parameters.rest().stream()
                .filter(VerbParameters.Parameter::required)
                .map(VerbParameters.Parameter::name)
                .collect(Collectors.toSet());
        parameters.read(name -> required.contains(name) ? typed(name) : optional(name));
        return call(verb);
    }

    /** For a part of a page that not everyone gets. */
    <T> Optional<T> callIfAdmitted(Verb<T> verb) {
        return verb.admits(desk, caller()) ? Optional.of(call(verb)) : Optional.empty();
    }

    public String id() {
        return Id.parse(context.pathParam("id")).value();
    }

    String part(String name) {
        return context.pathParam(name);
    }

    /** A field of the form or of the query, exactly as it came, so that a refused form can show it again. */
    public String typed(String name) {
        return Objects.requireNonNullElse(
                isPost()
                        ? context.request().getFormAttribute(name)
                        : context.queryParams().get(name),
                "");
    }

    @Nullable
    String optional(String name) {
        return typed(name).isBlank() ? null : typed(name).strip();
    }

    /** This request's query for another path or page. */
    String link(String path, @Nullable String page) {
        return Stream.concat(
                        context.queryParams().entries().stream()
                                .filter(each -> !each.getKey().equals("page")
                                        && !each.getValue().isBlank()),
                        Stream.ofNullable(page).map(next -> Map.entry("page", next)))
                .map(each -> URLEncoder.encode(each.getKey(), UTF_8) + "=" + URLEncoder.encode(each.getValue(), UTF_8))
                .collect(Collectors.joining("&", path + "?", ""));
    }

    String path() {
        return context.normalizedPath();
    }

    boolean isPost() {
        return context.request().method().name().equals("POST");
    }

    String header(String name) {
        return Objects.requireNonNullElse(context.request().getHeader(name), "");
    }

    String cookie(String name) {
        Cookie cookie = context.request().getCookie(cookieName(name));
        return cookie == null ? "" : cookie.getValue();
    }

    /** With no life it lasts until the browser is closed. Lax, because a provider and a chat message both lead here from elsewhere. */
    void setCookie(String name, String value, @Nullable Duration life) {
        Cookie cookie = Cookie.cookie(cookieName(name), value)
                .setPath("/")
                .setHttpOnly(true)
                .setSameSite(CookieSameSite.LAX)
                .setSecure(isSecure());
        context.response().addCookie(life == null ? cookie : cookie.setMaxAge(life.toSeconds()));
    }

    private String cookieName(String name) {
        return isSecure() ? "__Host-" + name : name;
    }

    /** By request and not by site, since a panic room may have to come straight to the node when the balancer is down. */
    boolean isSecure() {
        URI url = desk.snapshots().site().fleet().console().url();
        return context.request().isSSL()
                || header("X-Forwarded-Proto").startsWith("https")
                || (url != null
                        && url.getScheme().equals("https")
                        && url.getAuthority().equalsIgnoreCase(host()));
    }

    String host() {
        var authority = context.request().authority();
        return authority == null ? "" : authority.host() + (authority.port() < 0 ? "" : ":" + authority.port());
    }

    HttpServerResponse response() {
        return context.response();
    }

    /** The page that follows shows it, with its status. */
    void refuse(Refusal why) {
        refusal = why;
        response().setStatusCode(why.code().httpStatus());
    }

    /** {@code data} is names and values in turn. */
    void page(String template, @Nullable Object... data) {
        boolean whole = present != null;
        fragment(
                template,
                Stream.concat(
                                Arrays.stream(data),
                                Stream.of(
                                        "frame", whole ? Frame.of(this) : null,
                                        "notice",
                                                whole && header("HX-Request").isEmpty()
                                                        ? browser().swapNotice("")
                                                        : ""))
                        .toArray());
    }

    void fragment(String template, @Nullable Object... data) {
        var all = new HashMap<String, @Nullable Object>();
        all.put("x", this);
        all.put("now", desk.snapshots().now());
        all.put("refusal", refusal);
        all.put("csrf", present == null ? "" : browser().formToken());
        for (int at = 0; at < data.length; at += 2) {
            all.put(String.valueOf(data[at]), data[at + 1]);
        }
        String html = templates.get().render(template, all);
        response().putHeader("Content-Type", "text/html; charset=utf-8").end(html);
    }

    void json(Object value) {
        response().putHeader("Content-Type", "application/json").end(Json.write(value));
    }

    /** The place is always one that the code names, and never one that the request does. */
    void redirect(String place) {
        response().setStatusCode(303).putHeader("Location", place).end();
    }

    void done(String notice, String place) {
        browser().swapNotice(notice);
        redirect(place);
    }
}
