package dev.glasskey.node;

import dev.glasskey.approval.Matter;
import dev.glasskey.drill.DrillClock;
import dev.glasskey.grant.Connections;
import dev.glasskey.grant.Memberships;
import dev.glasskey.grant.Roster;
import dev.glasskey.review.Mirror;
import dev.glasskey.text.Refusal;
import dev.glasskey.tls.ServerCertificate;
import dev.glasskey.verb.Annals;
import dev.glasskey.verb.Desk;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/** The node's periodic jobs. Those that need Quarkus's database pool are in {@code app.Service}. */
final class Jobs {
    static final Duration QUICK = Duration.ofMillis(200);
    static final Duration SLOW = Duration.ofSeconds(1);
    private static final Duration MIRRORING = Duration.ofMillis(400);
    private static final Duration READING = Duration.ofSeconds(10);
    private static final Duration FIRST_READING = Duration.ofSeconds(3);

    private final Scheduler scheduler;
    private final EmergencyCore core;
    private final Leadership leadership;

    Jobs(Scheduler scheduler, EmergencyCore core, Leadership leadership) {
        this.scheduler = scheduler;
        this.core = core;
        this.leadership = leadership;
    }

    void onEveryNode() {
        every(QUICK, core.site::poll);
        every(QUICK, core.locks::poll);
        every(QUICK, () -> core.addresses.refresh(core.snapshots.site().fleet(), core.snapshots.now()));
        every(SLOW, core.keyRotation::poll);
        every(SLOW, this::expireEmergencies);
        every(SLOW, new RecordingRetention(core.snapshots, core.journals, core.alerts, leadership::leads));
        scheduler.every(SLOW, Duration.ZERO, () -> core.releasedSecrets.refresh(core.readiness::releasedSecrets));
    }

    /** It runs no drills, but one that is assigned there by hand must still be timed. */
    void onAStandby() {
        every(SLOW, core.drills::review);
    }

    void streamJournal(String node) {
        every(QUICK, () -> core.siem.follow(core.snapshots.site().fleet().siem(), node));
    }

    void followCertificate(ServerCertificate certificate) {
        every(SLOW, certificate::poll);
    }

    void copyOtherNodes(Mirror mirror) {
        every(MIRRORING, mirror::follow);
    }

    void keepMemberships(Roster roster, Connections connections) {
        every(QUICK, roster::review);
        scheduler.every(SLOW, Duration.ZERO, () -> connections.tick(leadership.leads()));
    }

    /** These wait for the first try at the database, and rest once the node is {@code closing}. */
    void inService(Desk desk, Company company, DrillClock drills, BooleanSupplier closing) {
        every(SLOW, () -> {
            if (!closing.getAsBoolean()) {
                expireMemberships(desk.memberships());
            }
        });
        every(SLOW, () -> {
            if (!closing.getAsBoolean() && company.leadsAndHasRead()) {
                drills.tick(closing);
            }
        });
        scheduler.every(READING, FIRST_READING, () -> {
            if (!closing.getAsBoolean()) {
                readRecord(desk, company);
            }
        });
    }

    /** Journals the requests and emergencies that have run out. Access does not depend on this having run. */
    void expireEmergencies() {
        core.approvals.lapseOverdue();
        core.breakglass.closeVoid();
        core.breakglass.closeExpired(leadership.othersExpiries(core.snapshots.now()));
    }

    /** The same for memberships. */
    void expireMemberships(Memberships memberships) {
        memberships.revokeUnbacked();
        if (leadership.leads()) {
            core.approvals.lapseOverdue(Matter.Home.DATABASE);
            memberships.expireOverdue();
        }
    }

    /** Keeps up the search indexes and what is worked out from the journals, so that no page has much of them to read. */
    private static void readRecord(Desk desk, Company company) {
        Annals annals = desk.annals();
        annals.events().follow();
        annals.replays().follow();
        try {
            desk.reviews().follow();
            desk.devices().follow();
            annals.signals().follow();
            annals.referrals().follow();
            if (company.leadsAndHasRead()) {
                desk.reviews().alertOverdue();
                annals.signals().sendDigest();
            }
        } catch (Refusal e) {
            // The journal's own trouble is already alerted, and this is tried again.
        }
    }

    private void every(Duration period, Runnable job) {
        scheduler.every(period, period, job);
    }
}
