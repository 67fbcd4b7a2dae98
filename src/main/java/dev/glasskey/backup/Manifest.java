package dev.glasskey.backup;

import java.time.Instant;
import java.util.List;

/**
 * What an archive holds. The journal's key signs its digest.
 *
 * @param journal the identity of the node's own journal
 */
public record Manifest(int format, Instant made, String journal, List<Part> files) {
    static final int FORMAT = 1;
    static final String NAME = "manifest.json";
    static final String SIGNATURE = "manifest.jws";
    static final String DIGEST = "sha256";
    static final String DATABASE = "database.jsonl";
    static final String KEYS = "keys/";

    /** Retention goes by when a recording was last modified. */
    public record Part(String name, long size, String sha256, Instant modified) {}

    public boolean hasDatabase() {
        return files.stream().anyMatch(part -> part.name().equals(DATABASE));
    }

    public boolean hasKeys() {
        return files.stream().anyMatch(part -> part.name().startsWith(KEYS));
    }

    public long size() {
        return files.stream().mapToLong(Part::size).sum();
    }
}
