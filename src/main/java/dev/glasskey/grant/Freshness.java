package dev.glasskey.grant;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.site.Site;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** When this node last knew all that the database does, also across restarts. Past a limit it may be missing revocations. */
final class Freshness {
    /** For one of several nodes, where the site sets no limit. A node that is alone hears of every revocation. */
    private static final Duration IN_COMPANY = Duration.ofMinutes(15);

    private final Path file;
    private volatile Instant heard;

    Freshness(Path file) {
        this.file = file;
        this.heard = Instant.ofEpochMilli(file.toFile().lastModified());
    }

    void heardAt(Instant now) {
        heard = now;
        if (!file.toFile().setLastModified(now.toEpochMilli())) {
            DurableFiles.mark(file);
        }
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
