package dev.glasskey.journal;

import dev.glasskey.data.DataDirectory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A node's own journal, those that it has taken in from standbys, and its copies of other nodes'. */
public record Journals(DataDirectory data, Journal own) {
    /** A journal is known by the hash of its first record. Records past {@code last} may yet be taken back. */
    public record Source(String id, Path directory, long last) {}

    public List<Source> sources() throws IOException {
        var sources = new ArrayList<>(kept());
        for (DataDirectory peer : data.peers()) {
            sources.add(new Source(
                    String.valueOf(peer.root().getFileName()), peer.journal(), Copy.signedIn(peer.journal())));
        }
        return sources;
    }

    /** Those that are this node's to ship. */
    public List<Source> kept() throws IOException {
        var sources = new ArrayList<Source>();
        for (DataDirectory each : data.withImports()) {
            Segments.identity(each.journal())
                    .ifPresent(id -> sources.add(
                            new Source(id, each.journal(), each.equals(data) ? own.written() : Long.MAX_VALUE)));
        }
        return sources;
    }
}
