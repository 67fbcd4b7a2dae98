package dev.glasskey.backup;

import dev.glasskey.credential.Signer;
import dev.glasskey.credential.SiteKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Segments;
import dev.glasskey.store.Store;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Copies a node's data while it runs, and takes no lock. The order of the steps makes the copy what a crash could have left
 * at the moment when the journal was read.
 */
public final class Backup {
    private static final String SEALED = ".rec";
    private static final String OPEN = ".open";

    private final DataDirectory data;
    private final @Nullable Store database;
    private final boolean withKeys;
    private final Clock clock;
    private final String journal;

    public Backup(DataDirectory data, @Nullable Store database, boolean withKeys, Clock clock) throws IOException {
        this.data = data;
        this.database = database;
        this.withKeys = withKeys;
        this.clock = clock;
        journal = Segments.identity(data.journal()).orElseThrow(() -> Segments.missing(data.journal()));
        SiteKeys.requireSome(data.keys());
        SiteKeys.requireSignerOf(Segments.head(data.journal()), data.keys());
    }

    /** The file is there whole or not at all, and never takes another's place. */
    public Manifest writeTo(Path file) throws IOException {
        if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
            throw new Refusal(Code.IN_USE, file + " already exists.", "Give each backup a name of its own.");
        }
        if (!Files.isDirectory(file.toAbsolutePath().resolveSibling(""))) {
            throw new Refusal(
                    Code.NOT_FOUND, "The directory for " + file + " does not exist.", "Make it or mount it first.");
        }
        Path draft = file.resolveSibling("." + Id.random() + ".unfinished");
        draft.toFile().deleteOnExit();
        try (FileChannel channel = DurableFiles.createNew(draft)) {
            Manifest manifest = writeTo(Channels.newOutputStream(channel));
            channel.force(true);
            Files.move(draft, file);
            DurableFiles.syncName(file);
            return manifest;
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    public Manifest writeTo(OutputStream out) throws IOException {
        Instant began = clock.instant();
        var writer = new BackupWriter(out);
        // Before the journal, which then has the removal of any recording that is gone by now.
        for (DataDirectory each : data.withImports()) {
            addSealed(writer, each);
        }
        // Before the journal too, so that neither speaks of a record that the archive lacks.
        if (database != null) {
            writer.add(Manifest.DATABASE, began, rows -> DumpRequests.fetch(database, data.database(), rows));
        }
        addTree(writer, data.snapshot());
        addTree(writer, data.outbox());
        addRecord(writer, data);
        // After the node's own journal, so that each reaches the head that is noted there.
        for (DataDirectory imported : data.withImports().stream().skip(1).toList()) {
            addRecord(writer, imported);
        }
        if (withKeys) {
            for (Path key : visible(data.keys(), "")) {
                if (Files.isRegularFile(key)) {
                    writer.add(Manifest.KEYS + key.getFileName(), key);
                }
            }
        }
        return writer.finish(journal, Signer.forJournal(data.keys()), began);
    }

    private void addRecord(BackupWriter writer, DataDirectory of) throws IOException {
        addSealed(writer, of);
        // The head before the records, which can only grow past it.
        Path head = Segments.head(of.journal());
        writer.add(nameOf(head), head);
        addTree(writer, of.journal());
        // The rest may end after the journal as it was read, so they go as open. Open ones are listed first, as they
        // are renamed.
        for (String ending : List.of(OPEN, SEALED)) {
            for (Path file : visible(of.recordings(), ending)) {
                String session = String.valueOf(file.getFileName()).replace(ending, "");
                Path open = file.resolveSibling(session + OPEN);
                Path sealed = file.resolveSibling(session + SEALED);
                if (!writer.has(nameOf(sealed)) && !writer.add(nameOf(open), open)) {
                    writer.add(nameOf(open), sealed);
                }
            }
        }
    }

    private void addSealed(BackupWriter writer, DataDirectory of) throws IOException {
        for (Path file : visible(of.recordings(), SEALED)) {
            writer.add(nameOf(file), file);
        }
    }

    private void addTree(BackupWriter writer, Path directory) throws IOException {
        for (Path file : visible(directory, "")) {
            if (Files.isDirectory(file)) {
                addTree(writer, file);
            } else if (Files.isRegularFile(file)) {
                writer.add(nameOf(file), file);
            }
        }
    }

    /** A name that begins with a dot is a draft, or Kubernetes' own. */
    private static List<Path> visible(Path directory, String ending) throws IOException {
        return DurableFiles.list(directory, ending).stream()
                .filter(file -> !String.valueOf(file.getFileName()).startsWith("."))
                .toList();
    }

    private String nameOf(Path file) {
        return data.root().relativize(file).toString();
    }
}
