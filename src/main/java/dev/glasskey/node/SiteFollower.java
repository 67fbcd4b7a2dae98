package dev.glasskey.node;

import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Problem;
import dev.glasskey.site.SiteLoader;
import java.util.List;

/** Puts changes to the site files in force, each after it is journaled. */
final class SiteFollower {
    private static final int PROBLEMS_SHOWN = 20;

    private final SiteLoader loader;
    private final Snapshots snapshots;
    private final Journal journal;
    private final Alerts alerts;

    SiteFollower(SiteLoader loader, Snapshots snapshots, Journal journal, Alerts alerts) {
        this.loader = loader;
        this.snapshots = snapshots;
        this.journal = journal;
        this.alerts = alerts;
    }

    void load() {
        apply(loader.load());
    }

    void poll() {
        apply(loader.poll());
    }

    List<String> broken() {
        return loader.broken().stream().map(SiteLoader.Change::folder).toList();
    }

    private void apply(List<SiteLoader.Change> changes) {
        for (SiteLoader.Change change : changes) {
            List<String> problems = change.problems().stream()
                    .limit(PROBLEMS_SHOWN)
                    .map(Problem::toString)
                    .toList();
            journal.offer(new Event(problems.isEmpty() ? Kind.SITE_LOADED : Kind.SITE_REJECTED)
                    .with("folder", change.folder())
                    .with("sha256", change.digest())
                    .with("problems", problems.isEmpty() ? null : problems));
        }
        if (snapshots.site().panicRoom().isUsable()
                && !loader.site().panicRoom().isUsable()) {
            // Raised first, because the sinks may be going too.
            alerts.raise(
                    "panic-room-config/ now has no room or no responder with a key, so the glass cannot be broken.");
        }
        if (!changes.isEmpty()) {
            snapshots.update(snapshot -> snapshot.withSite(loader.site()));
        }
        for (SiteLoader.Change change : changes) {
            if (!change.problems().isEmpty()) {
                change.problems().stream()
                        .limit(PROBLEMS_SHOWN)
                        .map(Problem::toString)
                        .forEach(alerts::log);
                alerts.raise(change.folder()
                        + "/ has errors and was not loaded. Its last good version, if there is one, stays in force.");
            }
        }
    }
}
