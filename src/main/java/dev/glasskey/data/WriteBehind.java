package dev.glasskey.data;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Saves state that is already in force in memory. Writes are made in order. The caller waits for its own, but no longer
 * than {@link Disk#PATIENCE}, and not at all while the disk is behind.
 */
public final class WriteBehind {
    private static final int MOST_WAITING = 10_000;

    private final Disk disk;
    private final Queue<Write> waiting = new ArrayDeque<>();
    private boolean writing;
    private boolean behind;

    private record Write(Runnable step, CompletableFuture<Boolean> done) {}

    public WriteBehind(Disk disk) {
        this.disk = disk;
    }

    /** The step reports its own failure, and must take no lock that the caller holds. Behind too many others it is dropped. */
    public void submit(Runnable step) {
        var write = new Write(step, new CompletableFuture<>());
        synchronized (this) {
            if (waiting.size() == MOST_WAITING) {
                return;
            }
            waiting.add(write);
            if (!writing) {
                writing = true;
                var unused = disk.start(this::writeAll);
            }
            if (behind) {
                return;
            }
        }
        if (!disk.await(write.done(), Disk.PATIENCE)) {
            synchronized (this) {
                behind = writing;
            }
        }
    }

    private boolean writeAll() {
        for (Write write = next(); write != null; write = next()) {
            try {
                write.step().run();
            } catch (Throwable failure) {
                Logger.getLogger(WriteBehind.class.getName()).log(Level.SEVERE, "State could not be saved", failure);
            }
            write.done().complete(true);
        }
        return true;
    }

    private synchronized @Nullable Write next() {
        Write write = waiting.poll();
        writing = write != null;
        behind &= writing;
        return write;
    }
}
