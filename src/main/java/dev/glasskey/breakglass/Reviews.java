package dev.glasskey.breakglass;

import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Standing;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;

/** The review that each closed emergency leaves, for someone who took no part in it to sign. */
public final class Reviews {
    private final Snapshots snapshots;
    private final Journal journal;
    private final Incidents incidents;

    public Reviews(Snapshots snapshots, Journal journal, Incidents incidents) {
        this.snapshots = snapshots;
        this.journal = journal;
        this.incidents = incidents;
    }

    /** The owed reviews of the caller's team. */
    public List<Incident> owed(Caller caller) {
        return incidents.all().stream()
                .filter(incident -> incident.owesReview() && isOnTeam(caller, incident))
                .toList();
    }

    public synchronized Incident sign(Id id, Caller caller, String note) {
        Incident incident = incidents
                .find(id)
                .filter(found -> isOnTeam(caller, found))
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "Your team owes no review " + id + ".",
                        "`reviews` lists the ones that it owes."));
        if (incident.isOpen()) {
            throw new Refusal(Code.STILL_OPEN, "Breakglass " + id + " is still open.", "Review it once it is closed.");
        }
        if (!incident.owesReview()) {
            throw new Refusal(Code.ALREADY_ENDED, incident.reviewer() + " has already signed this review.", "");
        }
        Emergency emergency = incident.emergency();
        Evaluator world = snapshots.evaluator();
        if (Stream.concat(
                        Stream.of(new Caller(emergency.responder(), emergency.key(), caller.address())),
                        incident.approvers().stream())
                .anyMatch(party -> world.sameHuman(party, caller))) {
            throw new Refusal(
                    Code.OWN_REQUEST,
                    "You took part in breakglass " + id + ", so you cannot review it.",
                    "Ask someone who neither opened it nor approved anything in it.");
        }
        journal.record(caller.event(Kind.REVIEW_SIGNED)
                .with("breakglass", id)
                .with("responder", emergency.responder())
                .with("note", Reasons.reason(note)));
        incidents.update(emergency, false, found -> found.reviewedBy(caller.name()));
        return incident.reviewedBy(caller.name());
    }

    /** The responders, and the people who share a standing group with the one who broke the glass. */
    private boolean isOnTeam(Caller caller, Incident incident) {
        Evaluator world = snapshots.evaluator();
        Standing standing = world.standing(caller);
        Set<String> human = world.site()
                .humanBehind(
                        incident.emergency().responder(), incident.emergency().key());
        return standing.responder().isPresent()
                || world.site().policy().people().values().stream()
                        .anyMatch(person -> human.contains(person.name().toLowerCase(Locale.ROOT))
                                && standing.isIn(person.groups()));
    }
}
