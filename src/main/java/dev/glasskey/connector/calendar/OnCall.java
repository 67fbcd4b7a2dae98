package dev.glasskey.connector.calendar;

import dev.glasskey.connector.News;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Journal;
import dev.glasskey.policy.Grant;
import dev.glasskey.site.Connectors;
import dev.glasskey.site.Person;
import dev.glasskey.site.Problem;
import dev.glasskey.site.Rota;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/** The shifts of the groups that follow a calendar. Feeds are fetched on threads of their own, so nothing here waits for one. */
public final class OnCall implements AutoCloseable {
    static final Duration AHEAD = Duration.ofDays(14);

    private static final Duration CHECKED_AHEAD = Duration.ofDays(90);

    /** What is wrong in a site's calendar files. An error is something that cannot be read, and a warning a shift that no one gets. */
    public record Findings(List<Problem> errors, List<Problem> warnings) {}

    private final Path siteDirectory;
    private final Path cacheDirectory;
    private final Journal journal;
    private final Alerts alerts;
    private final Clock clock;
    private final Map<String, CalendarSource> sources = new ConcurrentHashMap<>();
    private final Map<String, RotaWatcher> watches = new TreeMap<>();
    private volatile List<Grant> shifts = List.of();
    private volatile Map<String, String> troubles = Map.of();
    private boolean closed;

    public OnCall(Path siteDirectory, Path cacheDirectory, Journal journal, Alerts alerts, Clock clock) {
        this.siteDirectory = siteDirectory;
        this.cacheDirectory = cacheDirectory;
        this.journal = journal;
        this.alerts = alerts;
        this.clock = clock;
        try {
            // The first tick ends those that left the site while the node was down.
            for (Path file : DurableFiles.list(cacheDirectory, RotaWatcher.ENDING)) {
                String name = String.valueOf(file.getFileName());
                String group = name.substring(0, name.length() - RotaWatcher.ENDING.length());
                watches.put(group, new RotaWatcher(group, cacheDirectory, journal, alerts));
            }
        } catch (IOException e) {
            alerts.log("The cached calendars cannot be listed: " + Refusal.causeOf(e) + ".");
        }
    }

    /** Reads the calendars that are files, and looks at their next 90 days. It fetches no feed. */
    public static Findings check(Path siteDirectory, Connectors connectors, Map<String, Person> people, Instant now) {
        var errors = new LinkedHashSet<Problem>();
        var warnings = new LinkedHashSet<Problem>();
        for (Rota rota : connectors.onCall().values().stream()
                .filter(each -> each.file() != null)
                .toList()) {
            String source = ParsedCalendar.source(rota);
            try {
                byte[] content = CalendarSource.bytes(siteDirectory.resolve(source));
                // What a node would refuse comes first: the limits grow with the span.
                ParsedCalendar.of(content, rota, people, now, AHEAD);
                ParsedCalendar parsed = ParsedCalendar.of(content, rota, people, now, CHECKED_AHEAD);
                errors.addAll(parsed.flaws());
                warnings.addAll(parsed.doubts());
                if (parsed.assumedUtc()) {
                    warnings.add(new Problem(
                            source,
                            0,
                            "Some of its times have no zone, and are taken as UTC. Give " + rota.group()
                                    + " a 'zone'."));
                }
                if (parsed.shifts().isEmpty()) {
                    warnings.add(new Problem(
                            source, 0, "It puts no one on call in the next " + Durations.format(CHECKED_AHEAD) + "."));
                }
            } catch (IOException e) {
                errors.add(new Problem(source, 0, "Cannot be read: " + Refusal.causeOf(e) + "."));
            } catch (CalendarError error) {
                errors.add(error.in(source));
            }
        }
        return new Findings(List.copyOf(errors), List.copyOf(warnings));
    }

    /**
     * Call it about once a second. Files and cached copies are in {@link #shifts} when it returns, and a fetched feed
     * after a later call.
     */
    public synchronized void tick(Connectors connectors, Map<String, Person> people) {
        if (closed) {
            return;
        }
        Instant now = clock.instant();
        Map<String, Rota> rotas = connectors.onCall();
        for (String group : List.copyOf(watches.keySet())) {
            if (!rotas.containsKey(group)) {
                Objects.requireNonNull(watches.remove(group)).end(now);
            }
        }
        var used = new HashSet<String>();
        var found = new TreeMap<String, String>();
        for (Rota rota : rotas.values()) {
            String name = CalendarSource.cacheName(rota);
            used.add(name);
            CalendarSource source = sources.computeIfAbsent(
                    name, unused -> new CalendarSource(siteDirectory, cacheDirectory.resolve(name), clock));
            source.poll(rota);
            RotaWatcher watcher = watches.computeIfAbsent(
                    rota.group(), group -> new RotaWatcher(group, cacheDirectory, journal, alerts));
            watcher.update(rota, source, people, now);
            if (!watcher.troubles().isEmpty()) {
                found.put(rota.group(), News.some(watcher.troubles(), " "));
            }
        }
        List<Grant> all = watches.values().stream()
                .flatMap(watcher -> watcher.shifts().stream())
                .toList();
        if (!all.equals(shifts)) {
            shifts = all;
        }
        troubles = Collections.unmodifiableMap(found);
        List.copyOf(sources.keySet()).stream()
                .filter(name -> !used.contains(name))
                .forEach(this::forget);
    }

    /** Current shifts and those of the next two weeks, with their margins. It is the same list for as long as they are the same. */
    public List<Grant> shifts() {
        return shifts;
    }

    /** What is wrong with each group's calendar. */
    public Map<String, String> troubles() {
        return troubles;
    }

    boolean isBusy() {
        return sources.values().stream().anyMatch(CalendarSource::isBusy);
    }

    private void forget(String name) {
        Objects.requireNonNull(sources.remove(name)).close();
        try {
            Files.deleteIfExists(cacheDirectory.resolve(name));
        } catch (IOException e) {
            alerts.log("An old calendar could not be removed: " + Refusal.causeOf(e) + ".");
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        sources.values().forEach(CalendarSource::close);
    }
}
