package dev.glasskey.api;

import dev.glasskey.policy.Caller;
import dev.glasskey.site.Network;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.verb.Desk;
import io.vertx.core.http.HttpServerRequest;
import java.net.InetAddress;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Says who made an HTTP request, and from where. */
public final class Callers {
    private static final Pattern BEARER = Pattern.compile("(?i)Bearer +(\\S+)");

    private Callers() {}

    static Caller of(HttpServerRequest request, Desk desk) {
        Matcher bearer = BEARER.matcher(Objects.requireNonNullElse(request.getHeader("Authorization"), "")
                .strip());
        if (!bearer.matches()) {
            throw new Refusal(
                    Code.NOT_AUTHENTICATED,
                    "The request has no bearer token.",
                    "Get one with `ssh glasskey@BASTION token`, and send it as 'Authorization: Bearer TOKEN'.");
        }
        return desk.tokens().authenticate(bearer.group(1), addressOf(request, desk));
    }

    public static InetAddress addressOf(HttpServerRequest request, Desk desk) {
        String peer = request.connection().remoteAddress(true).hostAddress();
        return desk.snapshots()
                .site()
                .panicRoom()
                .client(Network.ofSocket(peer), request.headers().getAll("X-Forwarded-For"));
    }
}
