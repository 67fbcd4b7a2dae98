package dev.glasskey.backup;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The directory that a restore fills. It may be a volume's root, so the work is done inside it, and moved up at the end. */
final class RestoreDirectory implements Closeable {
    private static final Set<String> HARMLESS = Set.of("keys", "lost+found");

    private final DataDirectory data;
    private final List<Path> made = new ArrayList<>();
    private final List<Path> parents = new ArrayList<>();
    private final Closeable lock;
    private boolean filled;

    RestoreDirectory(DataDirectory data) throws IOException {
        this.data = data;
        for (Path file : DurableFiles.list(data.root(), "")) {
            if (!HARMLESS.contains(String.valueOf(file.getFileName()))) {
                throw new Refusal(
                        Code.IN_USE,
                        data.root() + " is not empty: it holds " + file.getFileName() + ". Nothing was changed.",
                        "Name a new directory, or move what is there away. Only keys/ may stay.");
            }
        }
        made.add(draft());
        made.add(data.root().resolve("lock"));
        for (Path above = data.root().toAbsolutePath();
                above != null && !Files.exists(above, LinkOption.NOFOLLOW_LINKS);
                above = above.getParent()) {
            parents.add(above);
        }
        lock = data.lock();
        DurableFiles.directory(draft());
    }

    /** While it exists, no node starts here. */
    Path draft() {
        return data.restoring();
    }

    void fill() throws IOException {
        for (Path child : DurableFiles.list(draft(), "")) {
            made.add(Files.move(
                    child, data.root().resolve(String.valueOf(child.getFileName())), StandardCopyOption.ATOMIC_MOVE));
        }
        DurableFiles.syncName(draft());
        Files.delete(draft());
        DurableFiles.syncName(draft());
        filled = true;
    }

    /** Unless it was filled, it is left as it was found. */
    @Override
    public void close() throws IOException {
        try (lock) {
            if (!filled) {
                for (Path path : made) {
                    DurableFiles.deleteTree(path);
                }
                for (Path parent : parents) {
                    Files.deleteIfExists(parent);
                }
            }
        }
    }
}
