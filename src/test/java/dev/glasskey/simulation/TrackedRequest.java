package dev.glasskey.simulation;

import dev.glasskey.approval.Request;
import dev.glasskey.bastion.InProcessBastion;
import java.time.Instant;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;

/** A request, as the model sees it: who may approve it, and what follows if they do. */
final class TrackedRequest {
    final Request request;
    final Model.Shown requester;
    final SimulatedNode home;
    final Instant asked;

    /** For a lock: the human whom it is about. */
    String subject;

    /** For a command. */
    InProcessBastion.Started command;

    BiPredicate<Actor, SiteVersion> electorate;
    BiConsumer<Model.Shown, SimulatedNode> effect = (approver, node) -> {};
    Model.Shown approver;
    boolean ended;
    boolean used;

    TrackedRequest(Request request, Model.Shown requester, SimulatedNode home) {
        this.request = request;
        this.requester = requester;
        this.home = home;
        this.asked = home.snapshots.now();
    }

    String kind() {
        return request.matter().card().kind();
    }

    Instant deadline() {
        return request.ballot().deadline();
    }
}
