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
    private final AccessCheck accessCheck;
    private final ChannelQuotas quotas = new ChannelQuotas();
    private final List<ChannelQuotas.Slot> occupied = new ArrayList<>();

    /** With no request, the command has run. */
    public record Started(Access access, Decision decision, Request request, Id session) {}

    public InProcessBastion(Snapshots snapshots, Journal journal, Approvals approvals, Breakglass breakglass) {
        this.snapshots = snapshots;
        this.journal = journal;
        this.approvals = approvals;
        this.breakglass = breakglass;
        this.accessCheck = new AccessCheck(snapshots, journal);
    }

    public Started start(Caller caller, String target, String command) {
        ChannelQuotas.Slot slot = quotas.open(caller, snapshots.evaluator());
        try {
            Started begun = accessCheck.orInBreakglass(
                    caller, asking -> begin(new Access(asking, target, "root", Use.EXEC), command, slot));
            if (begun.decision() instanceof Decision.Breakglass open) {
                breakglass.used(open.emergency());
            }
            return begun.decision().needsPeer() ? ask(begun, command) : begun;
        } finally {
            release(slot);
        }
    }

    private Started begin(Access access, String command, ChannelQuotas.Slot slot) {
        Decision decision = accessCheck.decide(access, command);
        slot.use(
                decision.isEmergency() ? ChannelQuotas.Demand.BREAKGLASS : ChannelQuotas.Demand.ORDINARY,
                decision.needsPeer());
        accessCheck.count(access, decision, command);
        var begun = new Started(access, decision, null, Id.random());
        journal.record(event(begun, Kind.SESSION_STARTED).with("command", command));
        return begun;
    }

    private Started ask(Started begun, String command) {
        Evaluator evaluator = snapshots.evaluator();
        Card card = Card.command(command, null, false, null).within(begun.session(), begun.access(), begun.decision());
        var matter = new Held(begun.access(), begun.decision(), card, evaluator.now());
        Request request = approvals.open(Id.random(), begun.access().caller(), matter, matter.timeout(evaluator));
        return new Started(begun.access(), begun.decision(), request, begun.session());
    }

    /** Runs a command that waited for a peer. */
    public void carryOut(Started waiting) {
        journal.record(waiting.request().redeem(snapshots.evaluator(), event(waiting, Kind.COMMAND_STARTED)));
    }

    /** Runs a verb that an emergency needs, within the caller's quotas. */
    public <T> T urgently(Caller caller, Supplier<T> verb) {
        ChannelQuotas.Slot slot = quotas.open(caller, snapshots.evaluator());
        try {
            slot.use(ChannelQuotas.Demand.URGENT_VERB, true);
            snapshots.evaluator().known(caller);
            return verb.get();
        } finally {
            release(slot);
        }
    }

    /** Opens ordinary channels until one is refused, and keeps them open. */
    public void fill(Caller caller, boolean keepingThreads) {
        while (true) {
            ChannelQuotas.Slot slot = quotas.open(caller, snapshots.evaluator());
            occupied.add(slot);
            slot.use(ChannelQuotas.Demand.ORDINARY, keepingThreads);
        }
    }

    public void closeChannels() {
        occupied.forEach(InProcessBastion::release);
        occupied.clear();
    }

    private static void release(ChannelQuotas.Slot slot) {
        slot.releaseThread();
        slot.releaseChannel();
    }

    private static Event event(Started started, Kind kind) {
        return started.decision().explain(started.access().event(kind).with("session", started.session()));
    }
}
