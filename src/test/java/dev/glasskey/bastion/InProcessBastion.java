package dev.glasskey.bastion;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Held;
import dev.glasskey.approval.Request;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Use;
import dev.glasskey.text.Id;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** The bastion's decisions, limits and records for one command, with no SSH on either side. */
public final class InProcessBastion {
    private final Snapshots snapshots;
    private final Journal journal;
    private final Approvals approvals;
    private final Breakglass breakglass;
    private final Admission admission;
    private final ChannelQuotas quotas = new ChannelQuotas();
    private final List<ChannelQuotas.Place> occupied = new ArrayList<>();

    /** With no request, the command has run. */
    public record Started(Access access, Decision decision, Request request, Id session) {}

    public InProcessBastion(Snapshots snapshots, Journal journal, Approvals approvals, Breakglass breakglass) {
        this.snapshots = snapshots;
        this.journal = journal;
        this.approvals = approvals;
        this.breakglass = breakglass;
        this.admission = new Admission(snapshots, journal);
    }

    public Started start(Caller caller, String target, String command) {
        ChannelQuotas.Place place = quotas.open(caller, snapshots.evaluator());
        try {
            Started begun = admission.orInBreakglass(
                    caller, asking -> begin(new Access(asking, target, "root", Use.EXEC), command, place));
            if (begun.decision() instanceof Decision.Breakglass open) {
                breakglass.used(open.emergency());
            }
            return begun.decision().needsPeer() ? ask(begun, command) : begun;
        } finally {
            release(place);
        }
    }

    private Started begin(Access access, String command, ChannelQuotas.Place place) {
        Decision decision = admission.decide(access, command);
        place.use(
                decision.isEmergency() ? ChannelQuotas.Need.BREAKGLASS : ChannelQuotas.Need.ORDINARY,
                decision.needsPeer());
        admission.count(access, decision, command);
        var begun = new Started(access, decision, null, Id.random());
        journal.record(event(begun, Kind.SESSION_STARTED).with("command", command));
        return begun;
    }

    private Started ask(Started begun, String command) {
        Evaluator world = snapshots.evaluator();
        Card card = Card.command(command, null, false, null).within(begun.session(), begun.access(), begun.decision());
        var matter = new Held(begun.access(), begun.decision(), card, world.now());
        Request request = approvals.open(Id.random(), begun.access().caller(), matter, matter.timeout(world));
        return new Started(begun.access(), begun.decision(), request, begun.session());
    }

    /** Runs a command that waited for a peer. */
    public void carryOut(Started waiting) {
        journal.record(waiting.request().redeem(snapshots.evaluator(), event(waiting, Kind.COMMAND_STARTED)));
    }

    /** Runs a verb that an emergency needs, within the caller's quotas. */
    public <T> T urgently(Caller caller, Supplier<T> verb) {
        ChannelQuotas.Place place = quotas.open(caller, snapshots.evaluator());
        try {
            place.use(ChannelQuotas.Need.URGENT_VERB, true);
            snapshots.evaluator().known(caller);
            return verb.get();
        } finally {
            release(place);
        }
    }

    /** Opens ordinary channels until one is refused, and keeps them open. */
    public void fill(Caller caller, boolean keepingThreads) {
        while (true) {
            ChannelQuotas.Place place = quotas.open(caller, snapshots.evaluator());
            occupied.add(place);
            place.use(ChannelQuotas.Need.ORDINARY, keepingThreads);
        }
    }

    public void closeChannels() {
        occupied.forEach(InProcessBastion::release);
        occupied.clear();
    }

    private static void release(ChannelQuotas.Place place) {
        place.releaseThread();
        place.releaseChannel();
    }

    private static Event event(Started started, Kind kind) {
        return started.decision().explain(started.access().event(kind).with("session", started.session()));
    }
}
