package dev.glasskey.web;

import dev.glasskey.bastion.wire.Quota;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.verb.Download;
import io.vertx.core.buffer.Buffer;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;

/** Answers that last: server-sent events and downloads. Each ends as soon as its browser is no longer good. */
final class Streams {
    private static final int PER_PERSON = 24;
    private static final int DOWNLOADS_PER_PERSON = 4;
    private static final Duration HEARTBEAT = Duration.ofSeconds(15);
    private static final Duration SLOWEST_READER = Duration.ofMinutes(1);

    private final Quota<String> streams = new Quota<>(PER_PERSON);
    private final Quota<String> downloads = new Quota<>(DOWNLOADS_PER_PERSON);
    private final ScheduledExecutorService timer = Executors.newScheduledThreadPool(2, work -> {
        var thread = new Thread(work, "console");
        thread.setDaemon(true);
        return thread;
    });

    interface Source {
        /** Sends what is new, and says whether there may be more. */
        boolean turn(Sender sender);

        default void close() {}
    }

    interface Sender {
        void send(String event, Object data);
    }

    /** No thread is kept between turns. */
    void events(Exchange x, Duration period, Supplier<Source> opening) {
        Runnable place = take(streams, x, PER_PERSON + " live pages");
        try {
            Source source = opening.get();
            x.response()
                    .setChunked(true)
                    .putHeader("Content-Type", "text/event-stream")
                    .putHeader("X-Accel-Buffering", "no");
            timer.execute(new OpenStream(x, period, source, place));
        } catch (Throwable e) {
            place.run();
            throw e;
        }
    }

    private final class OpenStream implements Runnable, Sender {
        private final Exchange x;
        private final Duration period;
        private final Source source;
        private final Runnable place;
        private Instant lastSent = Instant.MIN;

        OpenStream(Exchange x, Duration period, Source source, Runnable place) {
            this.x = x;
            this.period = period;
            this.source = source;
            this.place = place;
        }

        @Override
        public void run() {
            boolean more = false;
            try {
                more = !x.response().closed() && turn();
            } finally {
                if (more) {
                    var unused = timer.schedule(this, period.toMillis(), TimeUnit.MILLISECONDS);
                } else {
                    place.run();
                    source.close();
                    x.response().end();
                }
            }
        }

        private boolean turn() {
            try {
                x.requireStillGood();
                if (lastSent.plus(HEARTBEAT).isBefore(x.desk.snapshots().now())) {
                    send("beat", "");
                }
                return x.response().writeQueueFull() || source.turn(this);
            } catch (Refusal refusal) {
                send("refused", refusal.why());
                return false;
            }
        }

        @Override
        public void send(String event, Object data) {
            lastSent = x.desk.snapshots().now();
            x.response().write("event: " + event + "\ndata: " + Json.write(data) + "\n\n");
        }
    }

    /** The name must be one that the code made. */
    void download(Exchange x, String name, String type, Supplier<Download> opening) throws IOException {
        Runnable place = take(downloads, x, DOWNLOADS_PER_PERSON + " downloads");
        try {
            Download download = opening.get();
            x.response()
                    .setChunked(true)
                    .putHeader("Content-Type", type)
                    .putHeader("Content-Disposition", "attachment; filename=\"" + name + "\"");
            download.whileGood(x::requireStillGood).writeTo(new OutputStream() {
                @Override
                public void write(int one) throws IOException {
                    write(new byte[] {(byte) one}, 0, 1);
                }

                @Override
                public void write(byte[] bytes, int offset, int length) throws IOException {
                    try {
                        x.response()
                                .write(Buffer.buffer(length).appendBytes(bytes, offset, length))
                                .toCompletionStage()
                                .toCompletableFuture()
                                .get(SLOWEST_READER.toSeconds(), TimeUnit.SECONDS);
                    } catch (ExecutionException | TimeoutException | InterruptedException e) {
                        throw new IOException("the browser has stopped reading");
                    }
                }
            });
            x.response().end();
        } finally {
            place.run();
        }
    }

    private static Runnable take(Quota<String> quota, Exchange x, String limit) {
        return quota.take(x.caller().quotaKey())
                .orElseThrow(() -> new Refusal(Code.TOO_MANY, "You may have " + limit + " at a time.", "Close one."));
    }
}
