package dev.glasskey.drill;

import dev.glasskey.alert.Announcer;
import dev.glasskey.alert.Outbox;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.ChainCheck;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.recording.RecordingCheck;
import dev.glasskey.recording.Recordings;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Person;
import dev.glasskey.site.Responder;
import dev.glasskey.site.Site;
import dev.glasskey.site.Topic;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The node's side of drills: it assigns and times the human ones, and vouches for and records the automatic ones. */
public final class Drills {
    private static final Duration ALERT_TIME = Duration.ofSeconds(8);

    private final Snapshots snapshots;
    private final Journal journal;
    private final DataDirectory data;
    private final Readiness readiness;
    private final Outbox outbox;
    private final BooleanSupplier hasDatabase;
    private final Object verifying = new Object();

    /**
     * What only the node can see of a run.
     *
     * @param fault what is wrong with the record, if anything is
     * @param recorded the targets whose probe is in the journal and in a sealed recording
     * @param alerts for each sink that takes breakglass alerts: "delivered", or why not
     */
    public record Evidence(
            @Nullable String fault, List<String> recorded, SortedMap<String, String> alerts, boolean database) {}

    public Drills(
            Snapshots snapshots, Journals journals, Readiness readiness, Outbox outbox, BooleanSupplier hasDatabase) {
        this.snapshots = snapshots;
        this.journal = journals.own();
        this.data = journals.data();
        this.readiness = readiness;
        this.outbox = outbox;
        this.hasDatabase = hasDatabase;
    }

    public Evidence check(Id breakglass, Caller caller) {
        requireDrillKey(caller);
        var recorded = new ArrayList<String>();
        String fault = null;
        try {
            synchronized (verifying) {
                recorded.addAll(verify(breakglass));
            }
        } catch (IOException | Refusal e) {
            fault = Refusal.of(e).why();
        }
        long end = System.nanoTime() + ALERT_TIME.toNanos();
        Supplier<SortedMap<String, String>> delivery =
                () -> outbox.deliveryOf(Announcer.openingOf(breakglass), Topic.BREAKGLASS);
        while (!delivery.get().values().stream().allMatch(Outbox.DELIVERED::equals) && System.nanoTime() < end) {
            LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
        }
        return new Evidence(fault, recorded, delivery.get(), hasDatabase.getAsBoolean());
    }

    private List<String> verify(Id breakglass) throws IOException {
        if (!snapshots.current().journalWritable()) {
            throw new Refusal(Code.JOURNAL_UNAVAILABLE, "The journal cannot be written.", "");
        }
        var recordings = new Recordings(data.recordings());
        var sealed = new RecordingCheck(recordings);
        var own = new ArrayList<Entry>();
        new ChainCheck(data.journal(), Verifier.forJournal(data.keys())).run(sealed.andThen(entry -> {
            if (entry.text(Field.BREAKGLASS).equals(breakglass.value())
                    && entry.text(Field.PERSON).startsWith("drill:")) {
                own.add(entry);
            }
        }));
        if (own.stream().noneMatch(entry -> entry.is(Kind.BREAKGLASS_OPENED))) {
            throw new Refusal(Code.BAD_DATA, "The opening of drill " + breakglass + " is not in the journal.", "");
        }
        Set<String> approved = own.stream()
                .filter(entry -> entry.is(Kind.COMMAND_STARTED) && entry.count(Field.APPROVERS) > 0)
                .map(entry -> entry.text(Field.SESSION))
                .collect(Collectors.toSet());
        sealed.finish(approved::contains);
        var targets = new ArrayList<String>();
        for (Entry ended : own) {
            if (ended.is(Kind.SESSION_ENDED) && approved.contains(ended.text(Field.SESSION))) {
                if (!ended.has(Field.RECORDING_SHA256) || ended.has(Field.RECORDING_HAS_GAPS)) {
                    throw new Refusal(
                            Code.RECORDING_UNAVAILABLE,
                            "The recording of session " + ended.text(Field.SESSION) + " could not be written.",
                            "");
                }
                if (recordings.outputOf(Id.parse(ended.text(Field.SESSION))).contains(Drill.PROBE_OUTPUT)) {
                    targets.add(ended.text(Field.TARGET));
                }
            }
        }
        return targets;
    }

    /** Takes the word of a run that was made elsewhere. Readiness does not rest on it, but on what the node saw run. */
    public Run report(String drill, String outcome, String summary, Caller caller) {
        requireDrillKey(caller);
        if (!List.of("passed", "incomplete", "failed").contains(outcome)) {
            throw new Refusal(Code.USAGE, "The outcome must be passed, incomplete or failed.", "");
        }
        return finished(
                caller.event(Kind.DRILL_FINISHED), named(drill, false).name(), outcome, Reasons.reason(summary));
    }

    void finished(String drill, Result.Outcome outcome, String summary) {
        finished(new Event(Kind.DRILL_FINISHED), drill, outcome.toString(), summary);
    }

    private Run finished(Event event, String drill, String outcome, String summary) {
        journal.offer(
                event.with(Field.DRILL, drill).with(Field.OUTCOME, outcome).with(Field.SUMMARY, summary));
        return new Run(snapshots.now(), outcome, summary);
    }

    /** For a responder, or whoever holds the drill keys. */
    public Assignment assign(String drill, Caller caller) {
        if (snapshots.evaluator().standing(caller).responder().isEmpty()) {
            requireDrillKey(caller);
        }
        return assign(named(drill, true), caller.event(Kind.DRILL_ASSIGNED));
    }

    /**
     * Gives it to the responder who practised longest ago. One that is still running is left as it is, so that its clock
     * cannot be reset.
     */
    synchronized Assignment assign(Drill drill, Event event) {
        Optional<Assignment> running = readiness.assignments().stream()
                .filter(open -> open.drill().equals(drill.name()) && !open.overdue())
                .findFirst();
        if (running.isPresent()) {
            return running.get();
        }
        String responder = readiness.report().responders().stream()
                .min(Comparator.comparing(Readiness.Proof::proved, Comparator.nullsFirst(Comparator.naturalOrder())))
                .orElseThrow(
                        () -> new Refusal(Code.NOT_FOUND, "There is no responder with a key to give the drill to.", ""))
                .name();
        Site site = snapshots.site();
        String target = drill.targetsIn(site.fleet()).stream()
                .findFirst()
                .orElseThrow(() -> new Refusal(Code.NOT_FOUND, "The drill's targets match none in bastion/.", ""));
        Instant now = snapshots.now();
        Instant due = now.plus(drill.within()).truncatedTo(ChronoUnit.SECONDS);
        String instructions = "From a panic room, run `ssh glasskey@BASTION breakglass --drill " + drill.name()
                + " --reason drill`, then `ssh " + target + "@BASTION " + Drill.PROBE
                + "`, and have another responder approve it.";
        journal.record(event.with(Field.DRILL, drill.name())
                .with(Field.RESPONDER, responder)
                .with(
                        Field.EMAIL,
                        Optional.ofNullable(site.policy().people().get(responder))
                                .map(Person::email)
                                .orElse(null))
                .with(Field.DUE, due)
                .with(Field.INSTRUCTIONS, instructions));
        return new Assignment(drill.name(), responder, now, due, false, null, instructions);
    }

    /** What this caller has been given and has yet to do. */
    public List<Assignment> assignedTo(Caller caller) {
        Optional<String> name =
                snapshots.evaluator().standing(caller).responder().map(Responder::name);
        // `whoami` and the console must work whatever state the journal is in.
        return name.isEmpty()
                ? List.of()
                : readiness.assignmentsIfReadable().stream()
                        .filter(open -> open.responder().equals(name.get()) && open.done() == null)
                        .toList();
    }

    /** Ends the human drills that are done, and escalates those that are overdue. */
    public synchronized void review() {
        for (Assignment open : readiness.assignments()) {
            if (open.done() != null) {
                boolean late = open.done().isAfter(open.due());
                finished(
                        new Event(Kind.DRILL_FINISHED).with(Field.RESPONDER, open.responder()),
                        open.drill(),
                        late ? "late" : "passed",
                        open.responder() + " had a command approved after "
                                + Durations.format(Duration.between(open.assigned(), open.done())) + ".");
            } else if (!open.overdue() && snapshots.now().isAfter(open.due())) {
                journal.offer(new Event(Kind.DRILL_OVERDUE)
                        .with(Field.DRILL, open.drill())
                        .with(Field.RESPONDER, open.responder())
                        .with(Field.DUE, open.due()));
            }
        }
    }

    private Drill named(String name, boolean human) {
        List<Drill> fitting = snapshots.site().drills().values().stream()
                .filter(drill -> drill.human() == human)
                .toList();
        return fitting.stream()
                .filter(drill -> drill.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "There is no " + (human ? "human" : "automatic") + " drill " + Visible.quoted(name) + ".",
                        Spelling.suggest(name, fitting.stream().map(Drill::name).toList(), "")));
    }

    private void requireDrillKey(Caller caller) {
        if (!snapshots.evaluator().standing(caller).isDrill(Drill.RESPONDER)) {
            throw new Refusal(
                    Code.NO_ACCESS, "This verb is for `glasskey drill run`, which uses the drill's own key.", "");
        }
    }
}
