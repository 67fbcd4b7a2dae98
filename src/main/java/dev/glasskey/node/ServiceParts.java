package dev.glasskey.node;

import dev.glasskey.connector.ticket.Tickets;
import dev.glasskey.data.Disk;
import dev.glasskey.explain.Explanations;
import dev.glasskey.grant.Connections;
import dev.glasskey.grant.Memberships;
import dev.glasskey.grant.Roster;
import dev.glasskey.mining.advice.StandingAdvice;
import dev.glasskey.review.Dossiers;
import dev.glasskey.review.Referrals;
import dev.glasskey.review.Reviews;
import dev.glasskey.review.Signals;
import dev.glasskey.search.Events;
import dev.glasskey.search.Replays;
import dev.glasskey.signin.AppSessions;
import dev.glasskey.signin.Browsers;
import dev.glasskey.signin.Devices;
import dev.glasskey.signin.SingleSignOn;
import dev.glasskey.token.Tokens;
import dev.glasskey.verb.AdviceSource;
import dev.glasskey.verb.Components;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.Supplier;

/**
 * What a full node adds to the {@link EmergencyCore}: memberships, connectors, sign-in, search, reviews and advice. Each
 * is made when it is first asked for. A full node asks for them all as it starts, and a standby only when someone runs a
 * verb that uses one.
 */
final class ServiceParts implements AutoCloseable {

    final Components parts = new Components();
    private final EmergencyCore core;
    private final Deque<Runnable> closers = new ConcurrentLinkedDeque<>();

    ServiceParts(EmergencyCore core, Supplier<Tokens> tokens) {
        this.core = core;
        addMemberships();
        addSignIn(tokens);
        addRecordReaders();
    }

    private void addMemberships() {
        parts.addLazily(
                Roster.class,
                () -> new Roster(
                        core.data.snapshot().resolve("grants.json"),
                        core.snapshots,
                        core.alerts,
                        Disk.REAL,
                        core.cluster));
        parts.addLazily(Company.class, () -> {
            var company = new Company(
                    parts.get(Roster.class), new ClonedNodeDetector(core.cluster, core.data, core.alerts, core.clock));
            core.health.include(company::troubles);
            closers.push(company::close);
            return company;
        });
        parts.addLazily(Memberships.class, () -> {
            var memberships = new Memberships(
                    core.snapshots, core.journal, core.approvals, parts.get(Roster.class), new Tickets(core.clock));
            core.locks.afterPlacing(memberships::revokeUnbacked);
            return memberships;
        });
        parts.addLazily(Connections.class, () -> {
            var connections = new Connections(
                    core.siteDirectory, core.data, core.snapshots, core.journal, core.alerts, core.clock, core.cluster);
            core.health.includeForAdmins(connections::troubles);
            closers.push(connections::close);
            return connections;
        });
    }

    private void addSignIn(Supplier<Tokens> tokens) {
        parts.addLazily(Browsers.class, () -> new Browsers(core.snapshots, core.journal, tokens.get(), core.cluster));
        parts.addLazily(
                AppSessions.class, () -> new AppSessions(core.snapshots, parts.get(Browsers.class), core.cluster));
        parts.addLazily(
                SingleSignOn.class, () -> new SingleSignOn(core.snapshots, core.journal, parts.get(Browsers.class)));
        parts.addLazily(Devices.class, () -> new Devices(core.snapshots, core.journals, core.approvals, core.cluster));
    }

    private void addRecordReaders() {
        parts.addLazily(Events.class, () -> {
            var events = new Events(
                    core.journals, caller -> core.snapshots.evaluator().identityOf(caller));
            closers.push(events::close);
            return events;
        });
        parts.addLazily(Replays.class, () -> {
            var replays = new Replays(core.snapshots, core.journals, parts.get(Events.class));
            closers.push(replays::close);
            return replays;
        });
        parts.addLazily(Reviews.class, () -> new Reviews(core.snapshots, core.journals, core.keys.journal()));
        parts.addLazily(Dossiers.class, () -> new Dossiers(core.snapshots, core.approvals, parts.get(Events.class)));
        parts.addLazily(Referrals.class, () -> new Referrals(core.snapshots, core.journals, parts.get(Dossiers.class)));
        parts.addLazily(Signals.class, () -> new Signals(core.snapshots, core.journals, parts.get(Reviews.class)));
        parts.addLazily(Explanations.class, () -> new Explanations(core.snapshots, core.journals));
        parts.addLazily(AdviceSource.class, () -> new StandingAdvice(core.siteDirectory, core.data, core.clock)::get);
    }

    /** Closes those that were made, the last first. */
    @Override
    public void close() {
        closers.forEach(Runnable::run);
    }
}
