package dev.glasskey.data;

import dev.glasskey.text.Id;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Ids kept as the names of empty files. A full disk usually still takes those, so they are how the end of some access
 * outlives a restart when nothing else can be written.
 */
public final class Marks {
    private final Path directory;
    private final Set<Id> ids = ConcurrentHashMap.newKeySet();

    public Marks(Path directory) {
        this.directory = directory;
        try {
            // Made now, while there is room for a directory.
            DurableFiles.list(DurableFiles.directory(directory), "")
                    .forEach(file -> ids.add(new Id(String.valueOf(file.getFileName()))));
        } catch (IOException e) {
            // Then none could have been added, and `add` says so.
        }
    }

    public Set<Id> all() {
        return Collections.unmodifiableSet(ids);
    }

    /** Says whether it will outlive a restart. */
    public boolean add(Id id) {
        ids.add(id);
        return DurableFiles.mark(directory.resolve(id.value()));
    }

    public void remove(Id id) {
        if (ids.contains(id) && DurableFiles.remove(directory.resolve(id.value()))) {
            ids.remove(id);
        }
    }
}
