package dev.glasskey.siem;

import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Journals;
import dev.glasskey.site.Siem;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;

/** The export of the audit log, with one stream for each SIEM that the site names.  */
public final class Feeds implements AutoCloseable {
    private static final Duration LAST_CHANCE = Duration.ofSeconds(2);

    private final Journals journals;
    private final Alerts alerts;
    private final Clock clock;
    private final Duration poll;
    private final Map<String, SiemStream> feeds = new ConcurrentHashMap<>();
    private boolean closed;

    /** @param poll how often a stream looks for new records */
    public Feeds(Journals journals, Alerts alerts, Clock clock, Duration poll) {
        this.journals = journals;
        this.alerts = alerts;
        this.clock = clock;
        this.poll = poll;
    }

    /**
     * Call it now and then. A stream that the site has dropped or changed still sends what was journaled up to then, which
     * includes the change. Its successor starts when it has ended, so that two never share a bookmark.
     */
    public synchronized void follow(List<Siem> wanted, String node) {
        feeds.values().stream().filter(stream -> !wanted.contains(stream.siem)).forEach(SiemStream::finish);
        feeds.values().removeIf(stream -> !stream.isRunning());
        if (!closed) {
            wanted.forEach(siem -> feeds.computeIfAbsent(
                    siem.name(), name -> new SiemStream(siem, journals, node, alerts, clock, poll)));
        }
    }

    /** A sentence for each stream whose last try failed. */
    public Map<String, String> troubles() {
        var troubles = new TreeMap<String, String>();
        feeds.forEach((name, stream) -> stream.trouble().ifPresent(why -> troubles.put("siem " + name, why)));
        return troubles;
    }

    /** By name, the age of the oldest record that waits. */
    public Map<String, Duration> lags() {
        var lags = new TreeMap<String, Duration>();
        feeds.forEach((name, stream) -> lags.put(name, stream.lag()));
        return lags;
    }

    /** Call it once the journal is sealed. What does not get through in a moment is sent after the next start. */
    @Override
    public synchronized void close() {
        closed = true;
        feeds.values().forEach(SiemStream::finish);
        long end = System.nanoTime() + LAST_CHANCE.toNanos();
        while (feeds.values().stream().anyMatch(SiemStream::isRunning) && System.nanoTime() < end) {
            LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
        }
    }
}
