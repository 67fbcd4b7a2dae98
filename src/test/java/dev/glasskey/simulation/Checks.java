package dev.glasskey.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.bastion.InProcessBastion;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Grant;
import dev.glasskey.policy.Use;
import dev.glasskey.site.Network;
import dev.glasskey.text.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The promises, as they are checked after each step. */
final class Checks {
    static final String AWAY = "203.0.113.9";

    private final Deployment deployment;
    private final Model model;
    private final List<LiveUse> inUse = new ArrayList<>();

    private record LiveUse(Model.Shown who, InProcessBastion.Started started, SimulatedNode node) {}

    Checks(Deployment deployment) {
        this.deployment = deployment;
        this.model = deployment.model;
    }

    static SiteVersion siteOf(SimulatedNode node) {
        return SiteVersion.inForce(node.snapshots.site());
    }

    /** As a login with the plain key names its caller. */
    static Caller callerOf(Model.Shown who, SimulatedNode node) {
        return new Caller(
                node.snapshots.current().ownerOf(who.actor().key).orElse(who.actor().human),
                who.actor().key,
                Network.one(who.address()));
    }

    static Model.Shown keyOf(Actor actor, String address) {
        return new Model.Shown(actor, address, List.of(), null);
    }

    void requirePermitted(Model.Shown who, String target, Decision decision, SimulatedNode node) {
        String breakglass = decision instanceof Decision.Breakglass open
                ? open.emergency().id().value()
                : null;
        if (!model.permits(who, target, decision.mode(), breakglass, node.index, siteOf(node))) {
            throw new AssertionError("Node %d gave %s from %s '%s' on %s, which nothing permits"
                    .formatted(node.index, who.actor(), who.address(), decision.mode(), target));
        }
    }

    /** From now on it is live use, which must end when its access does. */
    void ran(Model.Shown who, InProcessBastion.Started started, SimulatedNode node) {
        requirePermitted(who, started.access().target(), started.decision(), node);
        assertThat(started.decision() instanceof Decision.Breakglass
                        || model.disks[node.index] == FaultyDisk.State.WELL)
                .as("ordinary access is on the record first")
                .isTrue();
        inUse.add(new LiveUse(who, started, node));
    }

    void afterStep(Step step, SimulatedNode node) {
        accessEnds();
        for (SimulatedNode each : deployment.running()) {
            answersAreRight(each, each.equals(node) ? List.of(Actor.values()) : List.of(step.actor()));
            suspendedGrantsGiveNothing(each);
        }
        if (deployment.isRunning(node)) {
            twoRespondersGetACommandRun(step, node);
        }
    }

    private void accessEnds() {
        inUse.removeIf(use -> !deployment.isRunning(use.node())
                || use.node()
                                .snapshots
                                .evaluator()
                                .recheck(use.started().access(), use.started().decision())
                        instanceof Decision.Deny);
        inUse.forEach(use -> requirePermitted(
                use.who(), use.started().access().target(), use.started().decision(), use.node()));
    }

    private void answersAreRight(SimulatedNode node, List<Actor> actors) {
        SiteVersion site = siteOf(node);
        for (Actor actor : actors) {
            for (String address : List.of(site.room(), AWAY)) {
                Model.Shown who = keyOf(actor, address);
                Caller caller = callerOf(who, node);
                for (String target : SiteVersion.TARGETS) {
                    Decision decision = node.snapshots.evaluator().decide(new Access(caller, target, "root", Use.EXEC));
                    if (!(decision instanceof Decision.Deny deny)) {
                        requirePermitted(who, target, decision, node);
                    } else if (model.demands(who, target, node.index, site)) {
                        throw new AssertionError(
                                "Node %d denied %s on %s: %s".formatted(node.index, actor, target, deny.cause()));
                    }
                }
            }
        }
    }

    private void suspendedGrantsGiveNothing(SimulatedNode node) {
        for (Actor actor : List.of(Actor.ALICE, Actor.BOB, Actor.CAROL)) {
            Caller caller = callerOf(keyOf(actor, AWAY), node);
            for (Grant held : node.snapshots.evaluator().standing(caller).held()) {
                assertThat(node.memberships.find(held.id(), caller).filter(node.memberships::isSuspended))
                        .as("a grant that works and reads suspended")
                        .isEmpty();
            }
        }
    }

    /** Whoever acted last is tried first, since the limits that were used up are theirs. */
    private void twoRespondersGetACommandRun(Step step, SimulatedNode node) {
        SiteVersion site = siteOf(node);
        List<Actor> able = Stream.concat(Stream.of(step.actor()), Arrays.stream(Actor.values()))
                .filter(actor -> site.isResponder(actor)
                        && !model.mayBeLocked(keyOf(actor, AWAY).marks(), node.index))
                .toList();
        Optional<Actor> peer = able.stream()
                .filter(other -> !other.human.equals(able.get(0).human))
                .findFirst();
        String target = step.pick(-3, SiteVersion.TARGETS);
        if (peer.isEmpty() || model.mayBeLocked(Stream.of(target), node.index)) {
            return;
        }
        Model.Shown who = keyOf(able.get(0), site.room());
        try {
            if (model.glasses.stream().noneMatch(glass -> model.surelyServes(glass, who.actor(), node.index))) {
                breakGlass(who, callerOf(who, node), node);
            }
            InProcessBastion.Started started = node.bastion.start(callerOf(who, node), target, "true");
            if (started.request() != null) {
                Caller approver = callerOf(keyOf(peer.get(), AWAY), node);
                node.bastion.urgently(
                        approver, () -> node.approvals.approve(started.request().id(), approver));
                node.bastion.carryOut(started);
            }
            requirePermitted(who, target, started.decision(), node);
        } catch (Refusal refusal) {
            throw new AssertionError("%s, in the room, and %s could not get a command run on %s at node %d: %s"
                    .formatted(who.actor(), peer.get(), target, node.index, refusal.line()));
        }
    }

    Breakglass.Opened breakGlass(Model.Shown who, Caller caller, SimulatedNode node) {
        Breakglass.Opened opened =
                node.bastion.urgently(caller, () -> node.breakglass.open(caller, "an outage", null, null));
        SiteVersion site = siteOf(node);
        assertThat(site.isResponder(who.actor())
                        && who.address().equals(site.room())
                        && who.presented() == null
                        && !model.isSurelyBarred(who, node.index, site))
                .as("the glass is broken only by an unlocked responder in a room")
                .isTrue();
        Model.Glass glass = model.new Glass(opened.emergency().id().value(), who, node.index);
        glass.opened.happenAt(node.index);
        model.glasses.add(glass);
        return opened;
    }
}
