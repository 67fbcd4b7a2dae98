package dev.glasskey.drill;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.site.Drill;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the journals say has been proved, as a {@link Projection} keeps it. */
record DrillHistory(
        Map<String, Instant> rooms,
        Map<String, Instant> targets,
        Map<String, Instant> responders,
        List<Timing> timings,
        Map<String, Instant> awaitingFirstCommand,
        Map<String, Run> runs,
        Map<String, Assignment> assignments,
        Map<String, Instant> released) {
    private static final int TIMINGS_KEPT = 200;

    static DrillHistory empty() {
        return new DrillHistory(
                new HashMap<>(),
                new HashMap<>(),
                new HashMap<>(),
                new ArrayList<>(),
                new HashMap<>(),
                new HashMap<>(),
                new HashMap<>(),
                new HashMap<>());
    }

    void take(Entry entry) {
        String drill = entry.text(Field.DRILL);
        String breakglass = entry.text(Field.BREAKGLASS);
        if (entry.is(Kind.BREAKGLASS_OPENED)) {
            awaitingFirstCommand.put(breakglass, entry.time());
        } else if (entry.is(Kind.BREAKGLASS_CLOSED)) {
            awaitingFirstCommand.remove(breakglass);
        } else if (entry.is(Kind.COMMAND_STARTED) && !breakglass.isEmpty()) {
            started(entry, drill, awaitingFirstCommand.remove(breakglass));
        } else if (entry.is(Kind.COMMAND_ENDED)
                && !breakglass.isEmpty()
                && entry.text(Field.STATUS).equals("0")) {
            prove(rooms, entry.text(Field.ROOM), entry);
            prove(targets, entry.text(Field.TARGET), entry);
        } else if (entry.is(Kind.SECRET_RELEASED)) {
            prove(released, entry.text(Field.SEALED_SHA256), entry);
        } else if (isOutdated(drill, entry)) {
            // Another node's journal, which was read first, has told what came of it.
            return;
        } else if (entry.is(Kind.DRILL_ASSIGNED)) {
            assignments.put(
                    drill,
                    new Assignment(
                            drill,
                            entry.text(Field.RESPONDER),
                            entry.time(),
                            entry.moment(Field.DUE),
                            false,
                            null,
                            entry.text(Field.INSTRUCTIONS)));
        } else if (entry.is(Kind.DRILL_OVERDUE)) {
            assignments.computeIfPresent(drill, (name, open) -> open.with(true, open.done()));
            runs.put(
                    drill,
                    new Run(
                            entry.time(),
                            Result.Outcome.FAILED.toString(),
                            entry.text(Field.RESPONDER) + " did not do it in time."));
        } else if (entry.is(Kind.DRILL_FINISHED)) {
            assignments.remove(drill);
            runs.put(drill, new Run(entry.time(), entry.text(Field.OUTCOME), entry.text(Field.SUMMARY)));
        }
    }

    private boolean isOutdated(String drill, Entry entry) {
        return !drill.isEmpty()
                && Stream.concat(
                                Stream.ofNullable(runs.get(drill)).map(Run::time),
                                Stream.ofNullable(assignments.get(drill)).map(Assignment::assigned))
                        .anyMatch(entry.time()::isBefore);
    }

    private void started(Entry entry, String drill, @Nullable Instant opened) {
        String responder = entry.text(Field.RESPONDER);
        prove(responders, responder, entry);
        Assignment assignment = assignments.get(drill);
        boolean assigned = assignment != null
                && assignment.responder().equals(responder)
                && assignment.done() == null
                && entry.time().isAfter(assignment.assigned());
        if (assignment != null && assigned) {
            assignments.put(drill, assignment.with(assignment.overdue(), entry.time()));
            time(entry, "human", assignment.assigned());
        } else if (opened != null && (drill.isEmpty() || responder.equals(Drill.RESPONDER))) {
            time(entry, drill.isEmpty() ? "real" : "automatic", opened);
        }
    }

    private void time(Entry entry, String kind, Instant since) {
        timings.add(new Timing(
                entry.time(),
                kind,
                entry.text(Field.RESPONDER),
                (double) Duration.between(since, entry.time()).toMillis() / 1000));
        timings.sort(Comparator.comparing(Timing::time));
        // Frequent automatic drills must not push out the rare real ones.
        if (timings.stream().filter(timing -> timing.kind().equals(kind)).count() > TIMINGS_KEPT) {
            timings.remove(timings.stream()
                    .filter(timing -> timing.kind().equals(kind))
                    .findFirst()
                    .orElseThrow());
        }
    }

    private static void prove(Map<String, Instant> last, String name, Entry entry) {
        last.merge(name, entry.time(), (one, other) -> one.isAfter(other) ? one : other);
    }
}
