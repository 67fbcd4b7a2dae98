package dev.glasskey.journal;

import dev.glasskey.data.DataDirectory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A node's own journal, and those that it has taken in from standbys. */
public record Journals(DataDirectory data, Journal own) {
    /** A journal is known by the hash of its first record. Records past {@code last} may yet be taken back. */
    public record Source(String id, Path directory, long last) {}

    public List<Source> sources() throws IOException {
        var sources = new ArrayList<Source>();
        for (DataDirectory each : data.withImports()) {
            Segments.identity(each.journal())
                    .ifPresent(id -> sources.add(
                            new Source(id, each.journal(), each.equals(data) ? own.written() : Long.MAX_VALUE)));
        }
        return sources;
    }
}
