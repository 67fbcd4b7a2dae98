package dev.glasskey.proxy;

import dev.glasskey.approval.Card;
import dev.glasskey.approval.Held;
import dev.glasskey.approval.Request;
import dev.glasskey.journal.Event;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Holds a request that changes things until a peer has approved it, body and all. */
final class ApprovalWait {
    /** What every browser sends, and the body's own framing. All else is shown to the peer. */
    private static final Pattern ROUTINE = Pattern.compile(
            "(?i)accept(-language|-encoding)?|user-agent|referer|origin|cache-control|pragma|priority|dnt|te|expect|upgrade-insecure-requests|sec-fetch-(site|mode|dest|user)|sec-ch-ua(-mobile|-platform)?|sec-gpc|x-forwarded-.*");

    private static final Pattern SECRET = Pattern.compile("(?i)cookie|authorization|.*(csrf|xsrf).*");

    private final Vertx vertx;
    private final Parts parts;
    private final AuthorizedRequest authorized;
    private final AuthorizedRequest.Holder holder;
    private final Buffer body = Buffer.buffer();
    private final CompletableFuture<String> gone = new CompletableFuture<>();

    ApprovalWait(Vertx vertx, Parts parts, AuthorizedRequest authorized) {
        this.vertx = vertx;
        this.parts = parts;
        this.authorized = authorized;
        this.holder = Objects.requireNonNull(authorized.holder());
    }

    Buffer body() {
        return body;
    }

    /** Completes with the event that starts the request, once the approval has been added to it. */
    Future<Event> approve(HttpServerRequest request, Id id, Event started) {
        return collect(request)
                .compose(all -> vertx.executeBlocking(() -> open(id), false))
                .compose(asked -> EventLoopHandoff.here(asked.outcome())
                        .map(ballot -> asked.redeem(parts.snapshots().evaluator(), started)));
    }

    /** Does nothing once the request has been answered. */
    void withdraw(String why) {
        gone.complete(why);
    }

    private Future<Void> collect(HttpServerRequest request) {
        long limit = holder.decision().limits(parts.snapshots().site()).inputLimit();
        var tooLarge = new Refusal(
                Code.TOO_LARGE,
                "A request that needs a peer may have a body of " + Sizes.format(limit) + " at most.",
                "");
        String length = authorized.asked().header(HttpHeaders.CONTENT_LENGTH);
        if (length.matches("\\d{1,18}") && Long.parseLong(length) > limit) {
            return Future.failedFuture(tooLarge);
        } else if (!authorized.asked().hasBody()) {
            return Future.succeededFuture();
        }
        Promise<Void> whole = Promise.promise();
        if (authorized.asked().headers().contains(HttpHeaders.EXPECT)) {
            request.response().writeContinue();
        }
        request.handler(chunk -> {
                    if (body.length() + (long) chunk.length() > limit) {
                        whole.tryFail(tooLarge);
                    } else {
                        body.appendBuffer(chunk);
                    }
                })
                .exceptionHandler(whole::tryFail)
                .endHandler(whole::tryComplete)
                .resume();
        return whole.future();
    }

    private Request open(Id id) {
        Evaluator evaluator = parts.snapshots().evaluator();
        byte[] bytes = body.getBytes();
        Card.Content content = bytes.length == 0
                ? null
                : Card.Content.of(
                        bytes.length,
                        Sha256.of(bytes),
                        bytes,
                        false,
                        parts.journal().redactor());
        Card card = Card.request(authorized.asked().method(), authorized.asked().uri(), shownHeaders(), content);
        var matter = new Held(
                holder.access(),
                holder.decision(),
                card.within(id, holder.access(), holder.decision()),
                evaluator.now());
        Request request = parts.approvals().open(id, holder.access().caller(), matter, matter.timeout(evaluator));
        var unused = gone.thenAcceptAsync(
                why -> parts.approvals().withdraw(request, holder.access().caller(), why));
        return request;
    }

    private @Nullable String shownHeaders() {
        MultiMap forwarded = MultiMap.caseInsensitiveMultiMap();
        Headers.toBackEnd(authorized.asked(), null, authorized.secure(), forwarded);
        String shown = forwarded.entries().stream()
                .filter(header -> !ROUTINE.matcher(header.getKey()).matches())
                .map(header -> header.getKey() + ": "
                        + (SECRET.matcher(header.getKey()).matches() ? "(not shown)" : quoted(header.getValue())))
                .collect(Collectors.joining("; "));
        return shown.isEmpty() ? null : shown;
    }

    /** So that one header cannot pass for two. */
    private static String quoted(String value) {
        return value.contains(";") || value.startsWith("\"") ? Json.write(value) : value;
    }
}
