package dev.glasskey.data;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.glasskey.text.Durations;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Runs file operations on other threads, so that their callers can stop waiting. A call into a disk that hangs cannot be
 * interrupted, and would otherwise take with it the event loop or the lock that its caller holds.
 */
public final class Disk {
    /** How long breakglass, and whatever ends access, waits for a write. */
    public static final Duration PATIENCE = Duration.ofSeconds(2);

    public static final Disk REAL = new Disk(Disk::awaitInSlices);

    private static final long SLICE_MILLIS = 100;

    private static final ExecutorService THREADS =
            Executors.newCachedThreadPool(new DefaultThreadFactory("disk", true));

    private final Timer timer;
    private final Map<Object, CompletableFuture<?>> running = new ConcurrentHashMap<>();

    /** Decides when a wait has lasted too long. */
    public interface Timer {
        /** Says whether the work ended, well or badly, within the limit. */
        boolean await(Future<?> work, Duration limit);
    }

    public interface Operation<T> {
        T run() throws IOException;
    }

    public Disk(Timer timer) {
        this.timer = timer;
    }

    public <T> CompletableFuture<T> start(Operation<T> operation) {
        var result = new CompletableFuture<T>();
        var key = new Object();
        running.put(key, result);
        THREADS.execute(() -> {
            try {
                result.complete(operation.run());
            } catch (Throwable failure) {
                result.completeExceptionally(failure);
            } finally {
                running.remove(key);
            }
        });
        return result;
    }

    public boolean await(Future<?> work, Duration limit) {
        return timer.await(work, limit);
    }

    /** The result of an operation that has ended, or its failure as it was thrown. */
    public static <T> T resultOf(CompletableFuture<T> ended) throws IOException {
        try {
            return ended.join();
        } catch (CompletionException e) {
            Throwable cause = Objects.requireNonNull(e.getCause());
            Throwables.throwIfInstanceOf(cause, IOException.class);
            Throwables.throwIfUnchecked(cause);
            throw e;
        }
    }

    public static IOException silentFor(Duration time) {
        return new IOException("the disk has not answered for " + Durations.format(time));
    }

    /** Gives the operations that no one waits for any more a last chance. Says whether they have all ended. */
    public boolean drain(Duration limit) {
        return await(CompletableFuture.allOf(running.values().toArray(CompletableFuture<?>[]::new)), limit);
    }

    /** Slices are counted and the time is not read, so that a process which was suspended does not blame the disk. */
    private static boolean awaitInSlices(Future<?> work, Duration limit) {
        for (long waited = 0; waited < limit.toMillis() && !work.isDone(); waited += SLICE_MILLIS) {
            try {
                Uninterruptibles.getUninterruptibly(work, SLICE_MILLIS, TimeUnit.MILLISECONDS);
            } catch (ExecutionException | TimeoutException e) {
                // The loop's condition tells the two apart.
            }
        }
        return work.isDone();
    }
}
