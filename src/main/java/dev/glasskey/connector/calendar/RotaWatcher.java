package dev.glasskey.connector.calendar;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.connector.News;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Grant;
import dev.glasskey.site.Person;
import dev.glasskey.site.Problem;
import dev.glasskey.site.Rota;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Follows one group's calendar: works out its shifts, puts changes on the record, and tells of what is wrong. */
final class RotaWatcher {
    /** How often the span of coming shifts moves on. */
    private static final Duration STEP = Duration.ofHours(1);

    /** A feed that misses a read or two wakes no one. */
    static final Duration PATIENCE = Duration.ofMinutes(15);

    static final String ENDING = ".shifts.json";

    private record Inputs(String digest, Rota rota, Map<String, Person> people) {}

    /** What the journal was last told, kept so that a restart neither repeats it nor misses a change. */
    private record Recorded(@JsonProperty("shifts") List<Grant> shifts) {}

    private final String group;
    private final Path file;
    private final Journal journal;
    private final Alerts alerts;
    private @Nullable Inputs inputs;
    private Instant worked = Instant.MIN;
    private ParsedCalendar parsed = ParsedCalendar.NOTHING;
    private List<Grant> shifts = List.of();
    private List<String> troubles = List.of();
    private Set<String> told = Set.of();
    private String alarm = "";

    RotaWatcher(String group, Path directory, Journal journal, Alerts alerts) {
        this.group = group;
        this.file = directory.resolve(group + ENDING);
        this.journal = journal;
        this.alerts = alerts;
        try {
            shifts = Objects.requireNonNullElse(
                    Json.read(Files.readAllBytes(file), Recorded.class).shifts(), List.of());
        } catch (IOException e) {
            // Then all its shifts are news.
        }
    }

    List<Grant> shifts() {
        return shifts;
    }

    List<String> troubles() {
        return troubles;
    }

    void update(Rota rota, CalendarSource source, Map<String, Person> people, Instant now) {
        Optional<CalendarSource.Copy> copy = source.copy();
        Optional<CalendarSource.Copy> usable = copy.filter(kept -> now.isBefore(kept.read.plus(rota.stale())));
        Inputs latest =
                usable.map(kept -> new Inputs(kept.digest, rota, people)).orElse(null);
        if (!Objects.equals(latest, inputs)
                || Duration.between(worked, now).abs().compareTo(STEP) >= 0) {
            inputs = latest;
            worked = now;
            parsed = usable.map(kept -> read(kept, rota, people, now)).orElse(ParsedCalendar.NOTHING);
            tellNews();
        }
        var found = new ArrayList<String>();
        String standing = usable.isPresent()
                ? "Its copy from " + usable.get().read.truncatedTo(ChronoUnit.SECONDS) + " is in force."
                : "No one is on call, since "
                        + (copy.isEmpty()
                                ? "there is no copy."
                                : "its copy is stale: older than " + Durations.format(rota.stale()) + ".");
        Optional<CalendarSource.Outage> outage = source.outage();
        outage.ifPresent(away -> found.add("The calendar cannot be read: " + away.cause() + ". " + standing));
        if (outage.isEmpty() && copy.isPresent() && usable.isEmpty()) {
            found.add(standing);
        }
        raise(
                outage.filter(
                        away -> usable.isEmpty() || !now.isBefore(away.since().plus(PATIENCE))),
                standing);
        source.unsaved().ifPresent(cause -> found.add("No copy could be kept: " + cause + "."));
        publish(parsed.shifts(), now).ifPresent(found::add);
        remarks().map(Problem::toString).forEach(found::add);
        troubles = found;
    }

    /** The site no longer has this calendar. */
    void end(Instant now) {
        inputs = null;
        publish(List.of(), now);
    }

    private static ParsedCalendar read(CalendarSource.Copy copy, Rota rota, Map<String, Person> people, Instant now) {
        try {
            return ParsedCalendar.of(copy.content, rota, people, now, OnCall.AHEAD);
        } catch (RuntimeException e) {
            CalendarError error = e instanceof CalendarError known
                    ? known
                    : new CalendarError(0, Refusal.of(e).why());
            return new ParsedCalendar(List.of(), List.of(error.in(ParsedCalendar.source(rota))), List.of(), false);
        }
    }

    /** A new shift counts only once it is on the record. One that is gone ends whether or not that can be written. */
    private Optional<String> publish(List<Grant> next, Instant now) {
        if (next.equals(shifts)) {
            return Optional.empty();
        }
        Set<Grant> before = Set.copyOf(shifts);
        String refused = null;
        if (!before.containsAll(next)) {
            try {
                journal.record(event(next));
                keep(next);
                return Optional.empty();
            } catch (Refusal refusal) {
                refused = "New shifts wait. " + refusal.why();
            }
        }
        List<Grant> kept = next.stream().filter(before::contains).toList();
        Set<Grant> after = Set.copyOf(kept);
        if (shifts.stream()
                .anyMatch(shift -> !after.contains(shift) && shift.expires().isAfter(now))) {
            journal.note(event(kept));
        }
        keep(kept);
        return Optional.ofNullable(refused);
    }

    private Event event(List<Grant> all) {
        return new Event(Kind.SHIFTS_CHANGED)
                .with(Field.GROUP, group)
                .with(Field.DIGEST, inputs == null ? null : inputs.digest())
                .with(Field.SHIFTS, all);
    }

    private Stream<Problem> remarks() {
        return Stream.concat(parsed.flaws().stream(), parsed.doubts().stream());
    }

    private void tellNews() {
        List<String> fresh = remarks()
                .filter(problem -> !told.contains(problem.message()))
                .map(Problem::toString)
                .toList();
        told = remarks().map(Problem::message).collect(Collectors.toSet());
        if (!fresh.isEmpty()) {
            alerts.raiseForSite(
                    Alert.Urgency.NEWS,
                    "Some events in the calendar of " + group + " put no one on call. " + News.some(fresh, " "));
        }
    }

    private void raise(Optional<CalendarSource.Outage> outage, String standing) {
        String latest = outage.isEmpty() ? "" : standing;
        if (outage.isPresent() && !latest.equals(alarm)) {
            alerts.raiseForSite(
                    Alert.Urgency.ALARM,
                    "The calendar of " + group + " cannot be read: "
                            + outage.get().cause() + ". " + standing);
        } else if (outage.isEmpty() && !alarm.isEmpty()) {
            alerts.raiseForSite(Alert.Urgency.NEWS, "The calendar of " + group + " can be read again.");
        }
        alarm = latest;
    }

    private void keep(List<Grant> recorded) {
        if (recorded.equals(shifts)) {
            return;
        }
        shifts = recorded;
        try {
            if (recorded.isEmpty()) {
                Files.deleteIfExists(file);
            } else {
                DurableFiles.replace(file, Json.write(new Recorded(recorded)).getBytes(UTF_8));
            }
        } catch (IOException e) {
            alerts.log("The shifts of " + group + " could not be noted down: " + Refusal.causeOf(e) + ".");
        }
    }
}
