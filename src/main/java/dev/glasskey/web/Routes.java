package dev.glasskey.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.signin.Origins;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.verb.Desk;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.BodyHandler;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Puts the same guards before every page: the security headers, the browser's session, and the checks against forged requests. */
final class Routes {
    private static final String POLICY =
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
    private static final int LARGEST_FORM = 64 * Sizes.KIB;

    private final Router router;
    private final Desk desk;
    private @Nullable Templates templates;

    interface Action {
        void on(Exchange x) throws IOException;
    }

    Routes(Router router, Desk desk) {
        this.router = router;
        this.desk = desk;
    }

    void page(String path, Action action) {
        open(HttpMethod.GET, path, signedIn(action));
    }

    /** For what is journaled or told to others when it is read, and so must not be set off by a link on another site. */
    void ownPage(String path, Action action) {
        page(path, x -> {
            requireOwnOrigin(x);
            action.on(x);
        });
    }

    /** A form that is refused comes back on its page, with the cause and with what was typed. */
    void form(String path, Action page, Action action) {
        post(path, x -> {
            try {
                action.on(x);
            } catch (Refusal refusal) {
                x.refuse(refusal);
                page.on(x);
            }
        });
    }

    void post(String path, Action action) {
        open(HttpMethod.POST, path, signedIn(x -> {
            if (!MessageDigest.isEqual(
                    x.typed("csrf").getBytes(UTF_8), x.browser().formToken().getBytes(UTF_8))) {
                throw new Refusal(
                        Code.NO_ACCESS,
                        "This form is not from this sign-in, and nothing was done.",
                        "Load the page again.");
            }
            action.on(x);
        }));
    }

    /** For anyone, signed in or not. */
    void open(HttpMethod method, String path, Action action) {
        var route = router.route(method, path);
        if (method.equals(HttpMethod.POST)) {
            route.handler(BodyHandler.create(false).setBodyLimit(LARGEST_FORM));
        }
        route.blockingHandler(context -> serve(context, action), false);
    }

    /** Call it last. A browser that strays gets a page, and a program the API's own answer. */
    void otherwise() {
        router.getWithRegex("/(?!api/|q/).*")
                .blockingHandler(
                        context -> {
                            if (String.valueOf(context.request().getHeader("Accept"))
                                    .startsWith("text/html")) {
                                serve(context, signedIn(x -> {
                                    throw new Refusal(Code.NOT_FOUND, "The console has no such page.", "");
                                }));
                            } else {
                                context.next();
                            }
                        },
                        false);
    }

    private void serve(RoutingContext context, Action action) {
        var x = new Exchange(context, desk, this::templates);
        x.response()
                .putHeader("Content-Security-Policy", POLICY)
                .putHeader("X-Content-Type-Options", "nosniff")
                .putHeader("Referrer-Policy", "same-origin")
                .putHeader("Cross-Origin-Opener-Policy", "same-origin")
                .putHeader("Cache-Control", "no-store");
        try {
            if (x.isPost()) {
                requireOwnOrigin(x);
            }
            action.on(x);
        } catch (Throwable e) {
            fail(x, Refusal.of(e));
        }
    }

    private static void fail(Exchange x, Refusal refusal) {
        if (x.response().headWritten()) {
            // A download that is cut short must not look whole.
            x.response().reset();
            return;
        }
        x.refuse(refusal);
        x.response().headers().remove("Content-Disposition");
        if (x.header("Accept").startsWith("application/json")) {
            x.json(Map.of("code", refusal.code(), "detail", String.valueOf(refusal.getMessage())));
        } else if (x.header("HX-Request").isEmpty()) {
            x.page("refused");
        } else {
            x.fragment("refusal");
        }
    }

    private static Action signedIn(Action action) {
        return x -> {
            if (x.identify()) {
                action.on(x);
            } else if (x.isPost()
                    || !x.header("HX-Request").isEmpty()
                    || x.header("Accept").matches("(application/json|text/event-stream).*")) {
                x.requireStillGood();
            } else {
                SignInPages.send(x);
            }
        };
    }

    static void requireOwnOrigin(Exchange x) {
        if (!Origins.isOwn(
                x::header, x.host(), x.desk.snapshots().site().fleet().console().url())) {
            throw new Refusal(
                    Code.NO_ACCESS,
                    "This request came from another site, and nothing was done.",
                    "Open the console, and do it from there.");
        }
    }

    /** Made on first use, so that a node's start does not wait for it. */
    private synchronized Templates templates() {
        if (templates == null) {
            templates = new Templates(desk.snapshots()::now);
        }
        return templates;
    }
}
