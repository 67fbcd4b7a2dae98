package dev.glasskey.backup;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.time.Instant;
import java.util.List;

/**
 * What an archive holds. The journal's key signs its digest.
 *
 * @param journal the identity of the node's own journal
 */
public record Manifest(
        @JsonProperty("format") int format,
        @JsonProperty("made") Instant made,
        @JsonProperty("journal") String journal,
        @JsonProperty("files") List<Part> files) {
    static final int FORMAT = 1;
    static final String NAME = "manifest.json";
    static final String SIGNATURE = "manifest.jws";
    static final String DIGEST = "sha256";
    static final String DATABASE = "database.jsonl";
    static final String KEYS = "keys/";

    /** Retention goes by when a recording was last modified. */
    public record Part(
            @JsonProperty("name") String name,
            @JsonProperty("size") long size,
            @JsonProperty("sha256") String sha256,
            @JsonProperty("modified") Instant modified) {}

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
