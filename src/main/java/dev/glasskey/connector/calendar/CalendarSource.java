package dev.glasskey.connector.calendar;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.connector.Failure;
import dev.glasskey.connector.Http;
import dev.glasskey.connector.Pace;
import dev.glasskey.connector.Reply;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.site.Endpoint;
import dev.glasskey.site.Rota;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Keeps the last good copy of one rota's feed or file, on disk too. The time of the cached file is when it was last read. */
final class CalendarSource implements AutoCloseable {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    /** A calendar that was sound when it was read. */
    static final class Copy {
        final byte[] content;
        final String digest;
        final Instant read;

        Copy(byte[] content, Instant read) {
            this.content = content;
            this.digest = Sha256.of(content);
            this.read = read;
        }
    }

    /** Why the source could not be read, and since when that has been so. */
    record Outage(String cause, Instant since) {}

    private final Path site;
    private final Path cache;
    private final Clock clock;
    private final Pace pace;
    private volatile @Nullable Copy copy;
    private volatile @Nullable Outage outage;
    private volatile @Nullable String unsaved;
    private @Nullable Rota rota;
    private String stamp = "";
    private Instant looked = Instant.MIN;

    CalendarSource(Path site, Path cache, Clock clock) {
        this.site = site;
        this.cache = cache;
        this.clock = clock;
        pace = new Pace("calendar", clock);
        try {
            copy = new Copy(bytes(cache), Files.getLastModifiedTime(cache).toInstant());
        } catch (IOException e) {
            // There is none yet.
        }
    }

    /** It depends on where the calendar comes from, so that the copy of one is never taken for another. */
    static String cacheName(Rota rota) {
        String origin =
                rota.feed() == null ? "file " + rota.file() : rota.feed().url();
        return rota.group() + "." + Sha256.of(origin.getBytes(UTF_8)).substring(0, 16) + ".ics";
    }

    /** Up to one byte more than a calendar may have. */
    static byte[] bytes(Path file) throws IOException {
        if (Files.exists(file) && !Files.isRegularFile(file)) {
            throw new IOException("it is not a plain file");
        }
        try (InputStream in = Files.newInputStream(file)) {
            return in.readNBytes(Http.BODY_LIMIT + 1);
        }
    }

    Optional<Copy> copy() {
        return Optional.ofNullable(copy);
    }

    Optional<Outage> outage() {
        return Optional.ofNullable(outage);
    }

    /** Why the copy would not outlive a restart. */
    Optional<String> unsaved() {
        return Optional.ofNullable(unsaved);
    }

    boolean isBusy() {
        return pace.isBusy();
    }

    /** Reads a file at once if it has changed. A feed is fetched in the background. */
    void poll(Rota latest) {
        if (!latest.equals(rota)) {
            rota = latest;
            pace.hurry();
        }
        Endpoint feed = latest.feed();
        if (feed != null) {
            pace.offer(latest.refresh(), () -> fetch(latest, feed));
            return;
        }
        Path file = site.resolve(ParsedCalendar.source(latest));
        String before = stamp;
        stamp = stamp(file);
        Duration often =
                Collections.min(List.of(latest.refresh(), latest.stale().dividedBy(2)));
        if (!stamp.equals(before)
                || Duration.between(looked, clock.instant()).abs().compareTo(often) >= 0) {
            looked = clock.instant();
            try {
                take(latest, bytes(file));
            } catch (IOException e) {
                fail(Refusal.causeOf(e));
            } catch (Failure failure) {
                fail(failure.why());
            }
        }
    }

    private List<Failure> fetch(Rota of, Endpoint feed) {
        try {
            Reply reply = new Http(feed, clock, "text/calendar, */*;q=0.5", "Bearer ", TIMEOUT).get("");
            if (reply.status() != 200) {
                // Without the server's words, which may quote the URL.
                throw Failure.refused("it answered " + reply.status());
            }
            take(of, reply.ok());
            return List.of();
        } catch (Failure failure) {
            fail(failure.why());
            return List.of(failure);
        }
    }

    private void take(Rota of, byte[] content) throws Failure {
        var fresh = new Copy(content, clock.instant());
        boolean changed = copy().filter(old -> old.digest.equals(fresh.digest)).isEmpty();
        try {
            if (changed) {
                ParsedCalendar.of(content, of, Map.of(), fresh.read, OnCall.AHEAD);
            }
        } catch (CalendarError error) {
            throw Failure.refused(error.in(ParsedCalendar.source(of)).toString().replaceFirst("\\.$", ""));
        } catch (RuntimeException e) {
            throw Failure.of(e);
        }
        save(fresh, changed);
        copy = fresh;
        outage = null;
    }

    private void save(Copy fresh, boolean changed) {
        try {
            if (changed || !Files.exists(cache)) {
                DurableFiles.replace(cache, fresh.content);
            }
            Files.setLastModifiedTime(cache, FileTime.from(fresh.read));
            unsaved = null;
        } catch (IOException e) {
            // An older copy could bring back a shift that this one took away.
            unsaved = Refusal.causeOf(e) + (cache.toFile().delete() ? "; the older one is removed" : "");
        }
    }

    private void fail(String cause) {
        outage = new Outage(cause, outage().map(Outage::since).orElse(clock.instant()));
    }

    private static String stamp(Path file) {
        try {
            return Files.readAttributes(file, "unix:ino,size,ctime").toString();
        } catch (IOException e) {
            return e.toString();
        }
    }

    @Override
    public void close() {
        pace.close();
    }
}
