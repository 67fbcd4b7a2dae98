package dev.glasskey.data;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;

/** Where a node keeps each thing. */
public record DataDirectory(Path root, Path keys) {
    /** How the name of H2's directory begins, once its rows are in PostgreSQL. */
    public static final String MOVED = "db-moved-";

    public DataDirectory(Path root) {
        this(root, root.resolve("keys"));
    }

    public Path journal() {
        return root.resolve("journal");
    }

    public Path recordings() {
        return root.resolve("recordings");
    }

    public Path snapshot() {
        return root.resolve("snapshot");
    }

    public Path locks() {
        return snapshot().resolve("locks");
    }

    /** Nodes that are given one keys directory learn of each other's locks here. */
    public Path sharedLocks() {
        return keys.resolve("locks");
    }

    /** It exists while this node is one of several. */
    public Path company() {
        return snapshot().resolve("company");
    }

    public Path database() {
        return root.resolve("db");
    }

    public Path index() {
        return root.resolve("index");
    }

    public Path spool() {
        return root.resolve("spool");
    }

    /** Where a restore does its work. */
    public Path restoring() {
        return root.resolve("restoring");
    }

    /** Makes the directory if need be, and holds it for this process until the result is closed. */
    public Closeable lock() {
        if (Files.exists(restoring())) {
            throw new Refusal(
                    Code.IN_USE,
                    "A restore into " + root + " has not finished.",
                    "If it was interrupted, remove all but keys/ from there, and restore again.");
        }
        try {
            DurableFiles.directory(root);
            FileChannel file =
                    FileChannel.open(root.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            if (file.tryLock() == null) {
                file.close();
                throw new Refusal(
                        Code.IN_USE,
                        "Another node is running on the data directory " + root + ".",
                        "Stop it, or give this one its own --data.");
            }
            return file;
        } catch (IOException e) {
            throw new Refusal(
                    Code.BAD_DATA, "The data directory " + root + " cannot be used: " + Refusal.causeOf(e) + ".", "");
        }
    }

    public Path outbox() {
        return root.resolve("outbox");
    }

    /** A standby's journal and recordings, which were taken in under this name. */
    public DataDirectory imported(String name) {
        return new DataDirectory(root.resolve("imported").resolve(name), keys);
    }

    /** The copy of another node's journal and recordings. */
    public DataDirectory peer(String journal) {
        return new DataDirectory(root.resolve("peers").resolve(journal), keys);
    }

    /** The copies that have any record yet. One that is also among the imports is left out. */
    public List<DataDirectory> peers() throws IOException {
        return DurableFiles.list(root.resolve("peers"), "").stream()
                .map(path -> String.valueOf(path.getFileName()))
                .filter(name -> name.matches("[0-9a-f]{64}")
                        && !Files.exists(imported(importName(name)).root()))
                .map(this::peer)
                .filter(peer -> Files.exists(peer.journal().resolve("head.jws")))
                .toList();
    }

    /** The name under which the journal with this identity is taken in. */
    public static String importName(String journal) {
        return journal.substring(0, 12);
    }

    /** This directory, those that it has taken in, and the copies of other nodes'. */
    public List<DataDirectory> withPeers() throws IOException {
        return Stream.concat(withImports().stream(), peers().stream()).toList();
    }

    /** This directory, and then those that it has taken in. */
    public List<DataDirectory> withImports() throws IOException {
        Stream<DataDirectory> imports = DurableFiles.list(root.resolve("imported"), "").stream()
                .map(path -> String.valueOf(path.getFileName()))
                .filter(name -> !name.startsWith("."))
                .map(this::imported);
        return Stream.concat(Stream.of(this), imports).toList();
    }
}
