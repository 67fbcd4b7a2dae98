package dev.glasskey.verb;

import dev.glasskey.approval.Approvals;
import dev.glasskey.journal.Journals;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.review.Dossiers;
import dev.glasskey.review.Referrals;
import dev.glasskey.review.Reviews;
import dev.glasskey.review.Signals;
import dev.glasskey.search.Events;
import dev.glasskey.search.Replays;

/** The services that read the audit log and the recordings: search, replay, request details, referrals and signals.  */
public record Annals(Events events, Replays replays, Dossiers dossiers, Referrals referrals, Signals signals)
        implements AutoCloseable {
    public static Annals of(Snapshots snapshots, Journals journals, Approvals approvals, Reviews reviews) {
        var events = new Events(journals, caller -> snapshots.evaluator().identityOf(caller));
        var dossiers = new Dossiers(snapshots, approvals, events);
        return new Annals(
                events,
                new Replays(snapshots, journals, events),
                dossiers,
                new Referrals(snapshots, journals, dossiers),
                new Signals(snapshots, journals, reviews));
    }

    @Override
    public void close() {
        replays.close();
        events.close();
    }
}
