package dev.glasskey.grant;

import dev.glasskey.data.Disk;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.WriteBehind;
import dev.glasskey.site.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** When this node last knew all that the database does, also across restarts. Past a limit it may be missing revocations. */
final class LastSync {
    /** For one of several nodes, where the site sets no limit. A node that is alone hears of every revocation. */
    private static final Duration IN_COMPANY = Duration.ofMinutes(15);

    private final Path file;
    private final WriteBehind writes;
    private volatile Instant heard;

    LastSync(Path file, Disk disk) {
        this.writes = new WriteBehind(disk);
        this.file = file;
        this.heard = Instant.ofEpochMilli(file.toFile().lastModified());
    }

    void heardAt(Instant now) {
        heard = now;
        writes.submit(() -> {
            try {
                Files.setLastModifiedTime(file, FileTime.from(heard));
            } catch (IOException missing) {
                DurableFiles.mark(file);
            }
        });
    }

    boolean hasEverHeard() {
        return heard.isAfter(Instant.EPOCH);
    }

    /** The limit, if it has passed. */
    Optional<Duration> exceeded(Site site, boolean company, Instant now) {
        return Optional.ofNullable(site.fleet().settings().staleness())
                .or(() -> company ? Optional.of(IN_COMPANY) : Optional.empty())
                .filter(limit -> Duration.between(heard, now).abs().compareTo(limit) > 0);
    }
}
