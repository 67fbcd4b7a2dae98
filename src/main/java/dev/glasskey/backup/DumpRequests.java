package dev.glasskey.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.store.Dump;
import dev.glasskey.store.Store;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/**
 * Gets H2's rows from the node that has it open, since no second process can. They talk through files beside the database,
 * so no port is opened, and only someone who could read the database's file can ask.
 */
public final class DumpRequests {
    private static final String WANTED = ".wanted";
    private static final String DRAFT = ".draft";
    private static final String READY = ".ready";
    private static final String FAILED = ".failed";
    private static final Duration POLL = Duration.ofMillis(200);
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final Path directory;
    private final Clock clock;

    public DumpRequests(Path directory, Clock clock) {
        this.directory = directory;
        this.clock = clock;
    }

    /** The node's side. Call it now and then, from one thread at a time. */
    public void answer() {
        try {
            for (Path file : DurableFiles.list(directory, "")) {
                String name = String.valueOf(file.getFileName());
                if (name.endsWith(WANTED)) {
                    answer(directory.resolve(name.replace(WANTED, "")));
                } else if (Stream.of(DRAFT, READY, FAILED).anyMatch(name::endsWith)
                        && file.toFile().lastModified()
                                < clock.instant().minus(PATIENCE).toEpochMilli()) {
                    // The backup that asked for it was killed.
                    Files.deleteIfExists(file);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void answer(Path request) throws IOException {
        try {
            try (var out = new GZIPOutputStream(
                    Channels.newOutputStream(DurableFiles.createNew(with(request, DRAFT))), 64 * Sizes.KIB)) {
                Dump.write(new Store(null, directory), out);
            }
            Files.move(with(request, DRAFT), with(request, READY), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException | RuntimeException e) {
            Files.deleteIfExists(with(request, DRAFT));
            DurableFiles.replace(with(request, FAILED), Refusal.of(e).why().getBytes(UTF_8));
        } finally {
            Files.deleteIfExists(with(request, WANTED));
        }
    }

    /** The backup's side. It reads the database itself whenever it can, as when the node stops meanwhile. */
    static void fetch(Store database, Path directory, OutputStream out) throws IOException {
        if (tryToRead(database, out)) {
            return;
        }
        Path request = directory.resolve("backup-" + Id.random());
        DurableFiles.createNew(with(request, WANTED)).close();
        try {
            for (Duration unheard = Duration.ZERO; unheard.compareTo(PATIENCE) < 0; ) {
                LockSupport.parkNanos(POLL.toNanos());
                if (tryToCollect(request, out) || tryToRead(database, out)) {
                    return;
                }
                unheard = DurableFiles.list(directory, DRAFT).isEmpty() ? unheard.plus(POLL) : Duration.ZERO;
            }
            throw new Refusal(
                    Code.IN_USE,
                    "The process that has the database in " + directory + " open did not hand it over within "
                            + Durations.format(PATIENCE) + ".",
                    "Check that the node is well, and that its disk has room. Or stop it, and back up then.");
        } finally {
            for (String ending : List.of(WANTED, READY, FAILED)) {
                Files.deleteIfExists(with(request, ending));
            }
        }
    }

    private static boolean tryToRead(Store database, OutputStream out) throws IOException {
        try (database) {
            Dump.write(database, out);
            return true;
        } catch (Refusal refusal) {
            if (refusal.code() != Code.IN_USE) {
                throw refusal;
            }
            return false;
        }
    }

    private static boolean tryToCollect(Path request, OutputStream out) throws IOException {
        if (Files.exists(with(request, FAILED))) {
            throw new Refusal(
                    Code.FAILED,
                    "The node could not hand over its database. " + Files.readString(with(request, FAILED)),
                    "");
        } else if (!Files.exists(with(request, READY))) {
            return false;
        }
        try (var in = new GZIPInputStream(Files.newInputStream(with(request, READY)), 64 * Sizes.KIB)) {
            in.transferTo(out);
        }
        return true;
    }

    private static Path with(Path request, String ending) {
        return request.resolveSibling(request.getFileName() + ending);
    }
}
