package dev.glasskey.breakglass;

import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Standing;
import dev.glasskey.site.Responder;
import dev.glasskey.site.Room;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Opens and closes emergencies. */
public final class Breakglass {
    private final Snapshots snapshots;
    private final Journal journal;
    private final Alerts alerts;
    private final Passes passes;
    private final Incidents incidents;

    /** The credentials of an emergency, which are handed over once and kept nowhere. */
    public record Opened(Emergency emergency, @Nullable String certificate, String token) {
        @Override
        public String toString() {
            return emergency.toString();
        }
    }

    public Breakglass(Snapshots snapshots, Journal journal, Alerts alerts, Passes passes, Incidents incidents) {
        this.snapshots = snapshots;
        this.journal = journal;
        this.alerts = alerts;
        this.passes = passes;
        this.incidents = incidents;
    }

    /** With no length it lasts for the site's maximum. */
    public Opened open(Caller caller, String reason, @Nullable Duration length) {
        String why = Reasons.reason(reason);
        Opened opened;
        try {
            opened = issue(caller, why, length);
        } catch (Refusal refusal) {
            alerts.raise("Breakglass was refused to " + caller.name() + " at " + caller.where() + ": " + refusal.why());
            throw journal.refused(caller.event(Kind.BREAKGLASS_REFUSED).with("reason", why), refusal);
        }
        Emergency emergency = opened.emergency();
        journal.record(about(emergency, caller.event(Kind.BREAKGLASS_OPENED)).with("expires", emergency.expires()));
        incidents.update(emergency, true, UnaryOperator.identity());
        alerts.raise(emergency.responder() + " broke the glass in " + emergency.room() + " (" + emergency.id() + "): "
                + why);
        return opened;
    }

    private Opened issue(Caller caller, String reason, @Nullable Duration length) {
        Evaluator world = snapshots.evaluator();
        Standing standing = world.standing(caller);
        Responder responder = standing.responder()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_A_RESPONDER,
                        "This key is not a responder's key.",
                        "Responders are listed in panic-room-config/."));
        Room room = standing.room()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_IN_ROOM,
                        "You connect from " + caller.where() + ", which is in no panic room.",
                        "Connect from a panic room."));
        if (caller.presented() != null && caller.until() != null) {
            throw new Refusal(
                    Code.NOT_AUTHENTICATED, "A breakglass token cannot renew itself.", "Run `breakglass` over SSH.");
        }
        Duration max = world.site().panicRoom().max();
        if (length != null && length.compareTo(max) > 0) {
            throw new Refusal(
                    Code.TOO_LONG,
                    "Breakglass lasts " + Durations.format(max) + " at most.",
                    "Ask for less, and open it again if need be.");
        }
        Instant now = world.now().truncatedTo(ChronoUnit.MILLIS);
        var emergency = new Emergency(
                Id.random(),
                responder.name(),
                caller.key(),
                room.name(),
                reason,
                now,
                now.plus(length == null ? max : length));
        SshKey key = responder.keys().stream()
                .filter(listed -> listed.fingerprint().equals(caller.key()))
                .findFirst()
                .orElseThrow();
        return new Opened(emergency, passes.certificate(emergency, key, room).orElse(null), passes.token(emergency));
    }

    /** Takes note of an emergency in use here, whichever node opened it, and of who approved something in it. */
    public void used(Emergency emergency, List<Caller> approvers) {
        incidents.update(emergency, false, UnaryOperator.identity());
        approvers.forEach(approver -> incidents.update(emergency, false, incident -> incident.approvedBy(approver)));
    }

    /** The open emergencies that this node knows. */
    public List<Emergency> open() {
        Instant now = snapshots.now();
        return incidents.all().stream()
                .filter(Incident::isOpen)
                .map(Incident::emergency)
                .filter(emergency -> now.isBefore(emergency.expires()))
                .toList();
    }

    /** The emergency with this id, if this node or the caller's credential knows it. */
    public Optional<Emergency> find(Id id, Caller caller) {
        return incidents
                .find(id)
                .map(Incident::emergency)
                .or(() -> Optional.ofNullable(caller.presented())
                        .filter(presented -> presented.id().equals(id)));
    }

    /** Any responder may close any emergency, from anywhere. */
    public synchronized void close(Emergency emergency, Caller caller) {
        Evaluator world = snapshots.evaluator();
        if (world.standing(caller).responder().isEmpty()
                && !world.sameHuman(caller, new Caller(emergency.responder(), emergency.key(), caller.address()))) {
            throw journal.refused(
                    about(emergency, caller.event(Kind.BREAKGLASS_REFUSED)),
                    new Refusal(Code.NOT_A_RESPONDER, "Only a responder can close a breakglass.", ""));
        }
        if (world.snapshot().closed().contains(emergency.id())) {
            throw new Refusal(Code.ALREADY_ENDED, "Breakglass " + emergency.id() + " is already closed.", "");
        }
        close(emergency, caller.event(Kind.BREAKGLASS_CLOSED).with("cause", "closed by hand"));
    }

    /** Journals the emergencies that have run out. They are of no use whether or not this has run. */
    public synchronized void closeExpired() {
        Instant now = snapshots.now();
        incidents.all().stream()
                .filter(Incident::isOpen)
                .map(Incident::emergency)
                .filter(emergency -> !now.isBefore(emergency.expires()))
                .forEach(emergency -> close(
                        emergency,
                        new Event(Kind.BREAKGLASS_CLOSED)
                                .with("person", emergency.responder())
                                .with("cause", "expired")));
    }

    private void close(Emergency emergency, Event event) {
        journal.record(about(emergency, event).with("review", "owed"));
        incidents.update(emergency, false, incident -> incident.closedAt(snapshots.now()));
        alerts.raise("Breakglass " + emergency.id() + " of " + emergency.responder()
                + " is closed, and its review is owed.");
    }

    private static Event about(Emergency emergency, Event event) {
        return event.with("breakglass", emergency.id())
                .with("responder", emergency.responder())
                .with("room", emergency.room())
                .with("reason", emergency.reason())
                .urgent();
    }
}
