package dev.glasskey.backup;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.store.Dump;
import dev.glasskey.store.Load;
import dev.glasskey.store.Store;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** Moves a stopped node's database from H2 to PostgreSQL. */
public final class Relocation {
    private Relocation() {}

    /** {@code aside} is where H2's file now lies, out of a node's reach, so that its stale grants cannot come back. */
    public record Result(Load.Result loaded, Path aside) {}

    public static Result move(DataDirectory data, String url) throws IOException {
        var postgres = new Store(url, data.database());
        if (!Store.existsIn(data.database())) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "There is no H2 database in " + data.database() + ".",
                    "Name the directory of a node that has run without --db.");
        }
        Path dump = data.database().resolve("move-" + Id.random() + ".jsonl");
        Closeable lock = data.lock();
        try (lock) {
            Load.Result loaded;
            try {
                try (var h2 = new Store(null, data.database());
                        OutputStream out = Channels.newOutputStream(DurableFiles.createNew(dump))) {
                    Dump.write(h2, out);
                }
                loaded = Load.of(dump, postgres);
            } finally {
                Files.deleteIfExists(dump);
            }
            Path aside = Files.move(
                    data.database(),
                    data.root().resolve(DataDirectory.MOVED + Id.random()),
                    StandardCopyOption.ATOMIC_MOVE);
            DurableFiles.syncName(aside);
            return new Result(loaded, aside);
        }
    }
}
