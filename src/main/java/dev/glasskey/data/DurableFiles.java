package dev.glasskey.data;

import dev.glasskey.text.Id;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** Writes that survive a crash, to files that only their owner can read. */
public final class DurableFiles {
    private DurableFiles() {}

    public static Path directory(Path directory) throws IOException {
        return Files.isDirectory(directory) ? directory : Files.createDirectories(directory, mode("rwx------"));
    }

    /** Opens a file that must not exist yet. */
    public static FileChannel createNew(Path file) throws IOException {
        directory(parent(file));
        return FileChannel.open(
                file,
                Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE, StandardOpenOption.READ),
                mode("rw-------"));
    }

    public static void write(FileChannel file, ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            file.write(bytes);
        }
    }

    public static void replace(Path file, byte[] content) throws IOException {
        place(file, content, draft -> Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE));
    }

    /** Writes the file unless it exists. Of two processes that race, one wins whole. */
    public static void writeOnce(Path file, byte[] content) throws IOException {
        try {
            place(file, content, draft -> Files.createLink(file, draft));
        } catch (FileAlreadyExistsException e) {
            if (!Files.isRegularFile(file)) {
                throw e;
            }
        }
    }

    /** Makes an empty file, which needs no room but a name. Says whether it is there now. */
    public static boolean mark(Path file) {
        try {
            createNew(file).close();
            syncName(file);
        } catch (IOException e) {
            // It may have been there already.
        }
        return Files.exists(file);
    }

    /** Says whether there was such a file, and is none now. */
    public static boolean remove(Path file) {
        try {
            return Files.deleteIfExists(file);
        } catch (IOException e) {
            return false;
        }
    }

    /** Makes the file's name, as opposed to its content, durable. */
    public static void syncName(Path file) throws IOException {
        try (FileChannel directory = FileChannel.open(parent(file))) {
            directory.force(true);
        }
    }

    /** The files with this ending, in name order. A missing directory has none. */
    public static List<Path> list(Path directory, String ending) throws IOException {
        if (!Files.isDirectory(directory)) {
            return List.of();
        }
        try (Stream<Path> files = Files.list(directory)) {
            return files.filter(file -> file.toString().endsWith(ending))
                    .sorted()
                    .toList();
        }
    }

    /** Copies the plain files of a directory, with their times. */
    public static void copyFiles(Path from, Path to) throws IOException {
        for (Path file : list(from, "")) {
            if (Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS)) {
                Path copy = to.resolve(String.valueOf(file.getFileName()));
                try (FileChannel channel = createNew(copy)) {
                    Files.copy(file, Channels.newOutputStream(channel));
                    channel.force(true);
                }
                Files.setLastModifiedTime(copy, Files.getLastModifiedTime(file));
                syncName(copy);
            }
        }
    }

    public static void deleteTree(Path root) throws IOException {
        if (Files.isDirectory(root, LinkOption.NOFOLLOW_LINKS)) {
            for (Path child : list(root, "")) {
                deleteTree(child);
            }
        }
        Files.deleteIfExists(root);
    }

    private interface Placement {
        void put(Path draft) throws IOException;
    }

    private static void place(Path file, byte[] content, Placement placement) throws IOException {
        Path draft = file.resolveSibling("." + file.getFileName() + "." + Id.random());
        try (FileChannel channel = createNew(draft)) {
            write(channel, ByteBuffer.wrap(content));
            channel.force(true);
            placement.put(draft);
        } finally {
            Files.deleteIfExists(draft);
        }
        syncName(file);
    }

    private static Path parent(Path file) {
        return Objects.requireNonNull(file.toAbsolutePath().getParent());
    }

    private static FileAttribute<?> mode(String permissions) {
        return PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions));
    }
}
