package dev.glasskey.proxy;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import io.vertx.core.Future;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.NetSocket;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** One request that has a pass, from its record to the last byte of its answer. It stays on one event loop. */
final class ForwardedRequest {
    /** As nginx logs a client that left first. */
    private static final int CLIENT_LEFT = 499;

    private static final Duration ANSWER_TIME = Duration.ofMinutes(5);

    private final ProxyLoop loop;
    private final AuthorizedRequest authorized;
    private final ProxyRequest asked;
    private final HttpServerRequest request;
    private final HttpServerResponse response;
    private final Runnable onEnd;
    private final Backends.Pool pool;
    private final boolean changes;
    private Instant waitingSince;
    private @Nullable Id id;
    private @Nullable ApprovalWait peer;
    private @Nullable HttpClientRequest onward;
    private @Nullable Pump up;
    private @Nullable Pump down;
    private @Nullable String assertion;
    /** What carries a tunnel or a WebSocket to the back end. */
    private @Nullable Object wire;

    private boolean joined;
    private int status;
    private boolean recorded;
    private boolean retried;
    private boolean over;

    ForwardedRequest(ProxyLoop loop, AuthorizedRequest authorized, HttpServerRequest request, Runnable onEnd) {
        this.loop = loop;
        this.authorized = authorized;
        this.asked = authorized.asked();
        this.assertion = authorized.assertion();
        this.request = request;
        this.response = request.response();
        this.onEnd = onEnd;
        this.pool = loop.backends.enter(authorized.app());
        this.changes = asked.changesThings();
        this.waitingSince = loop.parts.snapshots().now();
    }

    void start() {
        loop.live.add(this);
        if (response.closed()) {
            abort(null);
            return;
        }
        response.closeHandler(closed -> abort(null));
        if (!changes) {
            send();
            return;
        }
        Id own = Id.random();
        id = own;
        Event started = asked.describe(authorized.event(Kind.WEB_STARTED)).with(Field.EXCHANGE, own);
        peer = authorized.needsPeer() ? new ApprovalWait(loop.vertx, loop.parts, authorized) : null;
        (peer == null
                        ? Future.succeededFuture(started)
                        : peer.approve(request, own, started).compose(this::renewed))
                .compose(event -> over
                        ? Future.succeededFuture(false)
                        : EventLoopHandoff.here(loop.parts.journal().append(event))
                                .map(true))
                .onSuccess(written -> {
                    recorded = written;
                    waitingSince = loop.parts.snapshots().now();
                    if (!over) {
                        send();
                    } else if (written) {
                        recordEnd(null);
                    }
                })
                .onFailure(this::fail);
    }

    /** A peer may take longer than an assertion lives. */
    private Future<Event> renewed(Event approved) {
        return loop.authorizer.admit(asked, authorized.app()).map(again -> {
            assertion = again.assertion();
            return approved;
        });
    }

    private void send() {
        (asked.isTunnel()
                        ? pool.socket().map(socket -> {
                            var far = new TunnelEnd(socket, socket);
                            return tunnel(
                                    socket,
                                    socket,
                                    (client, done) -> new TunnelEnd(client, request.connection()).join(far, done));
                        })
                        : pool.request(asked).map(this::forward))
                .onFailure(this::fail);
    }

    private boolean forward(HttpClientRequest next) {
        if (over) {
            return next.exceptionHandler(reset -> {}).reset();
        }
        onward = next.exceptionHandler(reported -> {});
        next.authority(Objects.requireNonNull(request.authority()));
        Headers.toBackEnd(asked, assertion, authorized.secure(), next.headers());
        next.response().onComplete(answer -> {
            try {
                if (answer.succeeded()) {
                    answer(answer.result());
                } else {
                    lost();
                }
            } catch (Throwable e) {
                fail(e);
            }
        });
        if (asked.isWebSocket()) {
            next.connect();
        } else if (peer != null) {
            next.headers().remove(HttpHeaders.EXPECT);
            next.end(peer.body());
        } else if (!asked.hasBody()) {
            next.end();
        } else {
            String length = asked.headers().contains(HttpHeaders.TRANSFER_ENCODING)
                    ? ""
                    : asked.header(HttpHeaders.CONTENT_LENGTH);
            (length.isEmpty() ? next.setChunked(true) : next.putHeader(HttpHeaders.CONTENT_LENGTH, length))
                    .continueHandler(go -> response.writeContinue())
                    .sendHead();
            up = new Pump(request, next);
            request.exceptionHandler(broken -> abort(null))
                    .endHandler(ended -> next.end())
                    .resume();
        }
        return true;
    }

    /** A back end may close a kept connection just as a request goes out on it. A read can safely go again. */
    private void lost() {
        if (!over && !changes && !retried) {
            retried = true;
            send();
        } else {
            fail(brokeOff());
        }
    }

    private Refusal brokeOff() {
        return new Refusal(
                Code.TARGET_REFUSED, "The back end of " + authorized.app().name() + " broke off.", "");
    }

    private void answer(HttpClientResponse answer) {
        if (over) {
            return;
        }
        note(answer.statusCode());
        response.setStatusCode(status);
        Headers.toClient(answer.headers(), response.headers());
        if (asked.isWebSocket() && status == 101) {
            response.putHeader(HttpHeaders.CONNECTION, "Upgrade").putHeader(HttpHeaders.UPGRADE, "websocket");
            NetSocket far = answer.netSocket().pause();
            tunnel(far, answer.request().connection(), (client, done) -> Pump.join(client, far, done));
            return;
        } else if (status < 200) {
            throw brokeOff();
        }
        answer.exceptionHandler(broken -> abort(brokeOff())).endHandler(ended -> {
            if (!over) {
                if (response.isChunked()) {
                    answer.trailers().forEach(trailer -> response.trailers().add(trailer.getKey(), trailer.getValue()));
                }
                response.end();
                // A connection that was asked for a WebSocket, or still has a body to take, is not used again.
                end(null, asked.isWebSocket() || !request.isEnded());
            }
        });
        // gRPC's answer of trailers alone must stay one frame.
        boolean bodiless = status == 204
                || status == 304
                || asked.method().equals("HEAD")
                || answer.headers().contains("grpc-status");
        if (!bodiless
                && (answer.version() == HttpVersion.HTTP_2 || !answer.headers().contains(HttpHeaders.CONTENT_LENGTH))) {
            response.headers().remove(HttpHeaders.CONTENT_LENGTH);
            response.setChunked(true).writeHead();
        }
        down = new Pump(answer, response);
    }

    private boolean tunnel(NetSocket backEnd, Object beneath, BiFunction<NetSocket, Runnable, List<Pump>> join) {
        wire = beneath;
        if (over) {
            backEnd.close();
            return false;
        }
        response.closeHandler(null);
        request.resume().toNetSocket().onFailure(this::fail).onSuccess(client -> {
            status = asked.isTunnel() ? 200 : status;
            joined = true;
            List<Pump> pumps = join.apply(client, () -> end(null, false));
            up = pumps.get(0);
            down = pumps.get(1);
        });
        return true;
    }

    /** Called a few times a second while it lasts. */
    void review(Instant now, Duration patience) {
        loop.authorizer
                .faultOf(authorized)
                .or(() -> wire == null ? stall(now, patience) : Optional.empty())
                .ifPresent(this::abort);
    }

    private Optional<Refusal> stall(Instant now, Duration patience) {
        // A gRPC stream may rightly be silent for as long as it likes.
        boolean stream = asked.header(HttpHeaders.CONTENT_TYPE).startsWith("application/grpc")
                && request.version() == HttpVersion.HTTP_2;
        boolean sending = asked.hasBody() && !request.isEnded();
        Duration waited = Duration.between(waitingSince, now);
        Duration paused =
                up != null ? up.isBlocked() ? Duration.ZERO : up.quiet(now) : peer != null ? waited : Duration.ZERO;
        if ((sending && !(stream && peer == null) && paused.compareTo(patience) > 0)
                || (down != null && down.quiet(now).compareTo(patience.multipliedBy(10)) > 0 && down.isBlocked())) {
            return Optional.of(new Refusal(Code.IDLE, "The client was too slow.", ""));
        }
        waitingSince = sending && up != null && !up.isBlocked() ? now : waitingSince;
        return status == 0 && onward != null && !stream && waited.compareTo(ANSWER_TIME) > 0
                ? Optional.of(new Refusal(
                        Code.TARGET_UNREACHABLE,
                        "The back end did not answer in " + Durations.format(ANSWER_TIME) + ".",
                        ""))
                : Optional.empty();
    }

    private void fail(Throwable failure) {
        abort(Refusal.of(failure));
    }

    /** With no refusal, it is the client that has gone. */
    void abort(@Nullable Refusal why) {
        if (over) {
            return;
        }
        boolean canSay = why != null && !joined && !response.headWritten() && !response.closed();
        if (status == 0) {
            note(why == null ? CLIENT_LEFT : why.code().httpStatus());
        }
        end(why, true);
        if (why != null && canSay) {
            response.headers().clear();
            loop.answers.refuse(request, asked, why);
        } else if (joined || !response.closed()) {
            // What is cut short must not look whole.
            Sockets.cut(request);
        }
        if (wire != null) {
            Sockets.hangUp(wire);
        }
    }

    private void note(int known) {
        status = known;
        if (!changes) {
            loop.reads.add(authorized, known);
        }
    }

    private void end(@Nullable Refusal why, boolean dropOnward) {
        if (over) {
            return;
        }
        over = true;
        loop.live.remove(this);
        pool.leave();
        if (peer != null) {
            peer.withdraw(why == null ? "the client left." : why.why());
        }
        if (dropOnward && onward != null && wire == null) {
            onward.reset();
            if (asked.isWebSocket()) {
                onward.connection().close();
            }
        }
        if (wire == null && !request.isEnded()) {
            request.handler(null).endHandler(null).resume();
        }
        if (changes || why != null) {
            recordEnd(why);
        }
        onEnd.run();
    }

    private void recordEnd(@Nullable Refusal why) {
        Event ended = asked.describe(authorized.event(Kind.WEB_ENDED))
                .with(Field.EXCHANGE, id)
                .with(Field.STATUS, status)
                .with(Field.FORWARDED, (recorded || !changes) ? null : false)
                .with(Field.SENT, up == null ? null : up.bytes())
                .with(Field.RECEIVED, down == null ? null : down.bytes());
        loop.parts.journal().note(why == null ? ended : ended.because(why));
    }
}
