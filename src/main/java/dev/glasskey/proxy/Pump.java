package dev.glasskey.proxy;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.NetSocket;
import io.vertx.core.streams.ReadStream;
import io.vertx.core.streams.WriteStream;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** Copies one stream to another, and reads on only when the other has taken what it was given. */
public final class Pump {
    private long bytes;
    private long seen = -1;
    private Instant quietSince = Instant.MAX;
    private boolean blocked;
    private Runnable onEmptyChunk = () -> {};

    /** The ends of the streams are the caller's to pass on. */
    public Pump(ReadStream<Buffer> from, WriteStream<Buffer> to) {
        from.handler(chunk -> {
            if (chunk.length() == 0) {
                onEmptyChunk.run();
                return;
            }
            bytes += chunk.length();
            to.write(chunk);
            if (to.writeQueueFull()) {
                blocked = true;
                from.pause();
                to.drainHandler(drained -> {
                    blocked = false;
                    seen = -1;
                    from.resume();
                });
            }
        });
    }

    /** Joins two sockets, and closes each when the other ends. */
    public static List<Pump> join(NetSocket one, NetSocket other, Runnable onEnd) {
        return join(one, one, other, onEnd);
    }

    static List<Pump> join(ReadStream<Buffer> in, WriteStream<Buffer> out, NetSocket other, Runnable onEnd) {
        List<Pump> pumps = List.of(new Pump(in, other), new Pump(other, out));
        var ended = new AtomicBoolean();
        Runnable end = () -> {
            if (!ended.getAndSet(true)) {
                out.end();
                other.end();
                onEnd.run();
            }
        };
        for (ReadStream<Buffer> socket : List.<ReadStream<Buffer>>of(in, other)) {
            socket.exceptionHandler(broken -> end.run())
                    .endHandler(done -> end.run())
                    .resume();
        }
        return pumps;
    }

    void onEmptyChunk(Runnable step) {
        onEmptyChunk = step;
    }

    long bytes() {
        return bytes;
    }

    /** Whether it waits for the stream that it writes to. */
    boolean isBlocked() {
        return blocked;
    }

    /** For how long nothing has passed, as far as the calls to this have seen. */
    Duration quiet(Instant now) {
        if (seen != bytes) {
            seen = bytes;
            quietSince = now;
        }
        return Duration.between(quietSince, now);
    }
}
