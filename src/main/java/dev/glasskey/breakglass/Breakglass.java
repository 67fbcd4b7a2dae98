package dev.glasskey.breakglass;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Lock;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Standing;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Responder;
import dev.glasskey.site.Role;
import dev.glasskey.site.Room;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Opens and closes emergencies, and drills that take the same path. */
public final class Breakglass {
    private final Snapshots snapshots;
    private final Journal journal;
    private final Passes passes;
    private final Incidents incidents;

    /** The credentials of an emergency, which are handed over once and kept nowhere. */
    public record Opened(Emergency emergency, @Nullable String certificate, String token) {
        @Override
        public String toString() {
            return emergency.toString();
        }
    }

    public Breakglass(Snapshots snapshots, Journal journal, Passes passes, Incidents incidents) {
        this.snapshots = snapshots;
        this.journal = journal;
        this.passes = passes;
        this.incidents = incidents;
    }

    /** With no length it lasts for the site's maximum. With a drill, it opens nothing but that drill's probe. */
    public Opened open(Caller caller, String reason, @Nullable Duration length, @Nullable String drill) {
        String why = Reasons.reason(reason);
        Evaluator evaluator = snapshots.evaluator();
        Opened opened;
        try {
            opened = issue(evaluator, caller, why, length, drill);
        } catch (Refusal refusal) {
            // Only a drill that is really being run may keep a refusal from paging.
            boolean practising =
                    drill != null && evaluator.site().drills().containsKey(drill) && refusal.code() == Code.NOT_IN_ROOM;
            throw journal.refused(
                    caller.event(Kind.BREAKGLASS_REFUSED)
                            .with(Field.REASON, why)
                            .with(Field.DRILL, practising ? drill : null),
                    refusal);
        }
        journal.record(opened.emergency().describe(caller.event(Kind.BREAKGLASS_OPENED)));
        if (!caller.tokens().isEmpty()) {
            incidents.openedWith(opened.emergency().id(), caller.tokens());
        }
        incidents.add(opened.emergency(), true);
        return opened;
    }

    private Opened issue(
            Evaluator evaluator, Caller caller, String reason, @Nullable Duration length, @Nullable String drill) {
        Standing standing = evaluator.standing(caller);
        Responder responder = standing.responderIn(drill).orElseThrow(() -> notAResponder(evaluator, standing, drill));
        Room room = standing.room()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_IN_ROOM,
                        "You connect from " + caller.where() + ", which is in no panic room.",
                        "Connect from a panic room."));
        if (caller.presented() != null && caller.until() != null) {
            throw new Refusal(
                    Code.NOT_AUTHENTICATED, "A breakglass token cannot renew itself.", "Run `breakglass` over SSH.");
        }
        Duration max = evaluator.site().panicRoom().max();
        if (length != null && length.compareTo(max) > 0) {
            throw new Refusal(
                    Code.TOO_LONG,
                    "Breakglass lasts " + Durations.format(max) + " at most.",
                    "Ask for less, and open it again if need be.");
        }
        Instant now = evaluator.now().truncatedTo(ChronoUnit.MILLIS);
        var emergency = new Emergency(
                Id.random(),
                responder.name(),
                caller.key(),
                room.name(),
                reason,
                now,
                now.plus(length == null ? max : length),
                drill);
        SshKey key = responder.keys().stream()
                .filter(listed -> listed.fingerprint().equals(caller.key()))
                .findFirst()
                .orElseThrow();
        return new Opened(
                emergency,
                passes.certificate(emergency, key, room).orElse(null),
                passes.token(emergency, caller.tokens()));
    }

    private static Refusal notAResponder(Evaluator evaluator, Standing standing, @Nullable String drill) {
        if (drill == null || (standing.responder().isEmpty() && !standing.isDrill(Drill.RESPONDER))) {
            return new Refusal(
                    Code.NOT_A_RESPONDER,
                    "This key is not a responder's key.",
                    "Responders are listed in panic-room-config/.");
        }
        List<String> names = evaluator.site().drills().keySet().stream()
                .filter(name -> standing.responderIn(name).isPresent())
                .toList();
        return new Refusal(
                Code.NOT_FOUND,
                "This node has no drill " + Visible.quoted(drill) + " for you.",
                Spelling.suggest(drill, names, "Drills are listed in drills/."));
    }

    /** Takes note of an emergency in use here, whichever node opened it. */
    public void used(Emergency emergency) {
        incidents.add(emergency, false);
    }

    /** Whether {@link #used} would have nothing to do. It waits for nothing. */
    public boolean isKnown(Emergency emergency) {
        return incidents.has(emergency.id());
    }

    /** The open emergencies that this node knows. */
    public List<Emergency> open() {
        Instant now = snapshots.now();
        Set<Id> closed = snapshots.current().closed();
        return incidents.notClosed().stream()
                .filter(emergency -> now.isBefore(emergency.expires()) && !closed.contains(emergency.id()))
                .toList();
    }

    /** The emergency with this id, if this node or the caller's credential knows it. */
    public Optional<Emergency> find(Id id, Caller caller) {
        return incidents
                .find(id)
                .or(() -> Optional.ofNullable(caller.presented())
                        .filter(presented -> presented.id().equals(id)));
    }

    /** Any responder may close any emergency, from anywhere. */
    public synchronized void close(Emergency emergency, Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        if (evaluator.standing(caller).responder().isEmpty()
                && !evaluator.sameHuman(caller, new Caller(emergency.responder(), emergency.key(), caller.address()))) {
            throw journal.refused(
                    caller.event(Kind.BREAKGLASS_REFUSED).with(Field.BREAKGLASS, emergency.id()),
                    new Refusal(Code.NOT_A_RESPONDER, "Only a responder can close a breakglass.", ""));
        }
        if (caller.bearsDrillToken() && !emergency.equals(caller.presented())) {
            throw journal.refused(
                    caller.event(Kind.ACCESS_REFUSED).with(Field.VERB, "close"),
                    new Refusal(Code.NO_ACCESS, "A drill's token closes only its own drill.", ""));
        }
        requireNotClosed(emergency.id(), evaluator);
        close(emergency, caller.event(Kind.BREAKGLASS_CLOSED).with(Field.CAUSE, "closed by hand"));
    }

    /**
     * Journals the emergencies that have run out. They are of no use whether or not this has run.
     *
     * @param others up to when it sees to those that other nodes opened
     */
    public synchronized void closeExpired(Instant others) {
        Instant now = snapshots.now();
        incidents.notClosed().stream()
                .filter(emergency -> !(incidents.isOurs(emergency.id()) ? now : others).isBefore(emergency.expires()))
                .forEach(emergency -> close(emergency, closedBecause(emergency, "expired")));
    }

    /**
     * Closes an emergency that was opened elsewhere, and whose credentials this node has not been shown. A responder's
     * word is taken for the id, unless it looks like a slip for one that is open here.
     */
    public synchronized void closeUnseen(Id id, Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        boolean responder = evaluator.standing(caller).has(Role.RESPONDER) && !caller.bearsDrillToken();
        String near = !responder
                ? ""
                : Spelling.suggest(
                        id.value(),
                        open().stream().map(open -> open.id().value()).toList(),
                        "");
        if (!responder || !near.isEmpty()) {
            throw new Refusal(
                    Code.NOT_FOUND,
                    "This node knows no breakglass " + id + ".",
                    responder ? near : "`whoami` lists the open ones.");
        }
        requireNotClosed(id, evaluator);
        journal.record(
                caller.event(Kind.BREAKGLASS_BARRED).with(Field.BREAKGLASS, id).urgent());
        incidents.bar(id);
    }

    private static void requireNotClosed(Id id, Evaluator evaluator) {
        if (evaluator.snapshot().closed().contains(id)) {
            throw new Refusal(Code.ALREADY_ENDED, "Breakglass " + id + " is already closed.", "");
        }
    }

    /** Closes this node's emergencies that were opened with a token that is locked now, or that another node has barred. */
    public synchronized void closeVoid() {
        Evaluator evaluator = snapshots.evaluator();
        for (Emergency emergency : incidents.notClosed()) {
            if (evaluator.snapshot().closed().contains(emergency.id()) && incidents.isOurs(emergency.id())) {
                close(emergency, closedBecause(emergency, "closed by hand on another node"));
            } else if (incidents.parentsOf(emergency.id()).stream()
                    .anyMatch(token -> evaluator
                            .snapshot()
                            .locks()
                            .on(Lock.Subject.TOKEN, token.value(), evaluator.now())
                            .isPresent())) {
                close(emergency, closedBecause(emergency, "the token that opened it was locked"));
            }
        }
    }

    private static Event closedBecause(Emergency emergency, String cause) {
        return new Event(Kind.BREAKGLASS_CLOSED)
                .with(Field.PERSON, emergency.responder())
                .with(Field.KEY, emergency.key())
                .with(Field.CAUSE, cause);
    }

    private void close(Emergency emergency, Event event) {
        journal.record(emergency.describe(event).with(Field.REVIEW, emergency.drill() == null ? "owed" : null));
        incidents.close(emergency);
    }
}
