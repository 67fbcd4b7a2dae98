package dev.glasskey.verb;

import dev.glasskey.approval.Approvals;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.breakglass.Secrets;
import dev.glasskey.drill.Drills;
import dev.glasskey.drill.Readiness;
import dev.glasskey.explain.Explanations;
import dev.glasskey.grant.Connections;
import dev.glasskey.grant.Memberships;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Journal;
import dev.glasskey.lock.Locksmith;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.reload.SiteFollower;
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

/** Converts between {@link Components} and the {@link Desk}, which has every part and is what the HTTP front ends hold. */
public final class Desks {
    private Desks() {}

    /** It makes the parts that have not been made. */
    public static Desk of(Components parts) {
        NodeStatus status = parts.get(NodeStatus.class);
        return new Desk(
                parts.get(Snapshots.class),
                parts.get(Alerts.class),
                parts.get(Approvals.class),
                parts.get(Memberships.class),
                parts.get(Breakglass.class),
                parts.get(Reviews.class),
                parts.get(Secrets.class),
                parts.get(Drills.class),
                parts.get(Readiness.class),
                parts.get(Tokens.class),
                parts.get(LiveSessions.class),
                parts.get(Journal.class),
                new Governance(
                        parts.get(Locksmith.class),
                        parts.get(SiteFollower.class),
                        parts.get(Explanations.class),
                        parts.get(Connections.class),
                        parts.get(AdviceSource.class)::advice),
                parts.get(Browsers.class),
                parts.get(AppSessions.class),
                parts.get(SingleSignOn.class),
                parts.get(Devices.class),
                new Annals(
                        parts.get(Events.class),
                        parts.get(Replays.class),
                        parts.get(Dossiers.class),
                        parts.get(Referrals.class),
                        parts.get(Signals.class)),
                status::cluster,
                status::awaitReplication,
                status::degraded);
    }

    static Components partsOf(Desk desk) {
        var all = new Components();
        all.add(Snapshots.class, desk.snapshots());
        all.add(Alerts.class, desk.alerts());
        all.add(Approvals.class, desk.approvals());
        all.add(Memberships.class, desk.memberships());
        all.add(Breakglass.class, desk.breakglass());
        all.add(Reviews.class, desk.reviews());
        all.add(Secrets.class, desk.secrets());
        all.add(Drills.class, desk.drills());
        all.add(Readiness.class, desk.readiness());
        all.add(Tokens.class, desk.tokens());
        all.add(LiveSessions.class, desk.sessions());
        all.add(Journal.class, desk.journal());
        all.add(Locksmith.class, desk.governance().locksmith());
        all.add(SiteFollower.class, desk.governance().site());
        all.add(Explanations.class, desk.governance().explanations());
        all.add(Connections.class, desk.governance().connections());
        all.add(AdviceSource.class, desk.governance().advice()::get);
        all.add(Browsers.class, desk.browsers());
        all.add(AppSessions.class, desk.appSessions());
        all.add(Devices.class, desk.devices());
        all.add(Events.class, desk.annals().events());
        all.add(Replays.class, desk.annals().replays());
        all.add(Dossiers.class, desk.annals().dossiers());
        all.add(Referrals.class, desk.annals().referrals());
        all.add(Signals.class, desk.annals().signals());
        all.add(NodeStatus.class, new NodeStatus(desk.cluster(), desk.spread(), desk.degraded()));
        return all;
    }
}
