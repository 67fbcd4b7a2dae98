package dev.glasskey.breakglass;

import dev.glasskey.credential.Seal;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.WriteBehind;
import dev.glasskey.journal.Redactor;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Keeps each secret that was released masked for as long as the site has that sealing of it: after a restart, and on
 * other nodes. A release is noted as an empty file named by the sealing's digest, which a full disk usually still takes.
 */
public final class ReleasedSecrets {
    private final Path own;
    private final Path shared;
    private final Snapshots snapshots;
    private final Redactor redactor;
    private final Seal seal;
    private final WriteBehind writes;
    private final Set<String> masked = ConcurrentHashMap.newKeySet();

    public ReleasedSecrets(DataDirectory data, Snapshots snapshots, Redactor redactor, Seal seal, Disk disk) {
        this.own = data.snapshot().resolve("released");
        this.shared = data.keys().resolve("released");
        this.snapshots = snapshots;
        this.redactor = redactor;
        this.seal = seal;
        this.writes = new WriteBehind(disk);
        try {
            // Made now, while there is room for a directory.
            DurableFiles.directory(own);
        } catch (IOException e) {
            // The journal tells of releases too.
        }
    }

    void add(String sealed) {
        String digest = Secrets.digestOf(sealed);
        masked.add(digest);
        writes.submit(() -> List.of(own, shared).forEach(directory -> DurableFiles.mark(directory.resolve(digest))));
    }

    boolean has(String sealed) {
        return masked.contains(Secrets.digestOf(sealed));
    }

    /** Masks those that the files tell of, and then those that the journals do. It reads the disk. */
    public void refresh(Supplier<Set<String>> namesInJournals) {
        Map<String, String> unmasked =
                new TreeMap<>(snapshots.site().panicRoom().secrets());
        unmasked.values().removeIf(this::has);
        if (unmasked.isEmpty()) {
            return;
        }
        try {
            seal.preload();
            unmasked.forEach((name, sealing) -> {
                if (Stream.of(own, shared)
                        .anyMatch(directory -> Files.exists(directory.resolve(Secrets.digestOf(sealing))))) {
                    mask(name, sealing);
                }
            });
            namesInJournals
                    .get()
                    .forEach(name -> Optional.ofNullable(unmasked.get(name)).ifPresent(sealing -> mask(name, sealing)));
        } catch (Refusal unreadable) {
            // A key or a journal that cannot be read is reported where it is needed. This is tried again.
        }
    }

    private void mask(String name, String sealing) {
        try {
            redactor.hide(name, seal.open(name, sealing));
            masked.add(Secrets.digestOf(sealing));
        } catch (Refusal otherKey) {
            // This node cannot open it. The others must still be masked.
        }
    }
}
