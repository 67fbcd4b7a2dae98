package dev.glasskey.reload;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.WriteBehind;
import dev.glasskey.journal.Alerts;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;

/** The recent versions of the site. A version is a {@code policy/} and a {@code bastion/} that were in force together. */
public final class Versions {
    private static final int KEPT = 50;

    private final Path file;
    private final WriteBehind writes;
    private final Alerts alerts;
    private final List<Version> all = new ArrayList<>();

    /** The folders are given by their digests. */
    public record Version(
            @JsonProperty("id") String id,
            @JsonProperty("loaded") Instant loaded,
            @JsonProperty("policy") String policy,
            @JsonProperty("bastion") String bastion) {}

    private record Stored(@JsonProperty("versions") List<Version> versions) {}

    Versions(Path file, Disk disk, Alerts alerts) {
        this.writes = new WriteBehind(disk);
        this.alerts = alerts;
        this.file = file;
        try {
            all.addAll(Json.read(Files.readAllBytes(file), Stored.class).versions());
        } catch (IOException e) {
            // The list begins with what is loaded next.
        }
    }

    static String idOf(String policy, String bastion) {
        return Sha256.of((policy + bastion).getBytes(UTF_8)).substring(0, 8);
    }

    /** Newest first. */
    List<Version> all() {
        return List.copyOf(all);
    }

    /** One that is in force by a rollback keeps its place, so that the next rollback goes further back. */
    void note(String policy, String bastion, Instant now, boolean rolledBack) {
        String id = idOf(policy, bastion);
        int place = all.stream().map(Version::id).toList().indexOf(id);
        if (place == 0 || (place > 0 && rolledBack)) {
            return;
        }
        all.removeIf(version -> version.id().equals(id));
        all.add(0, new Version(id, now.truncatedTo(ChronoUnit.SECONDS), policy, bastion));
        all.subList(Math.min(KEPT, all.size()), all.size()).clear();
        byte[] stored = Json.write(new Stored(all)).getBytes(UTF_8);
        writes.submit(() -> {
            try {
                DurableFiles.replace(file, stored);
            } catch (IOException e) {
                alerts.log("The list of versions cannot be saved: " + Refusal.causeOf(e) + ".");
            }
        });
    }
}
