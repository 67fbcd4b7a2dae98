package dev.glasskey.proxy;

import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.util.Objects;
import java.util.concurrent.CompletionStage;

/** Brings what ends on another thread back to the event loop that waits for it. */
final class EventLoopHandoff {
    private EventLoopHandoff() {}

    static <T> Future<T> here(CompletionStage<T> elsewhere) {
        return Future.fromCompletionStage(elsewhere, Objects.requireNonNull(Vertx.currentContext()));
    }

    static <T> Future<T> here(Future<T> elsewhere) {
        return here(elsewhere.toCompletionStage());
    }
}
