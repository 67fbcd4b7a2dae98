package dev.glasskey.data;

import dev.glasskey.text.Refusal;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Makes a disk that hangs look like one that fails. An operation that takes too long throws, and so does every later one,
 * at once, until the late one has returned.
 */
public final class DiskTimeout {
    private final Disk disk;
    private final Duration limit;
    private final AtomicInteger overdue = new AtomicInteger();

    public DiskTimeout(Disk disk, Duration limit) {
        this.disk = disk;
        this.limit = limit;
    }

    public <T> T call(Disk.Operation<T> operation) throws IOException {
        return call(operation, late -> {});
    }

    /** The same, where a result that comes after its caller has gone is given to {@code discard}. */
    public <T> T call(Disk.Operation<T> operation, Consumer<T> discard) throws IOException {
        requireAnswering();
        CompletableFuture<T> result = disk.start(operation);
        if (disk.await(result, limit)) {
            return Disk.resultOf(result);
        }
        overdue.incrementAndGet();
        var unused = disk.start(() -> {
            try {
                discard.accept(Disk.resultOf(result));
                return true;
            } finally {
                overdue.decrementAndGet();
            }
        });
        throw Disk.silentFor(limit);
    }

    public boolean isAnswering() {
        return overdue.get() == 0;
    }

    public void requireAnswering() throws IOException {
        if (!isAnswering()) {
            throw Disk.silentFor(limit);
        }
    }

    /** For a part of an answer that can be done without. It is empty if the reading is refused, or is too slow. */
    public <T> Optional<T> tryRead(Supplier<T> reading) {
        try {
            return Optional.of(call(reading::get));
        } catch (IOException | Refusal unavailable) {
            return Optional.empty();
        }
    }

    /** Closing waits for any operation on the file that is stuck, so no one waits for it. */
    public void closeLater(Closeable file) {
        var unused = disk.start(() -> {
            file.close();
            return true;
        });
    }
}
