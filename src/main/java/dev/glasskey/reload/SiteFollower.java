package dev.glasskey.reload;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.cluster.Facts;
import dev.glasskey.cluster.Shelf;
import dev.glasskey.data.Disk;
import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Rulebook;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Network;
import dev.glasskey.site.Problem;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.site.SiteLoader;
import dev.glasskey.text.Code;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts changes to the site files in force, all at once and after they are journaled. */
public final class SiteFollower {
    private static final int PROBLEMS_SHOWN = 20;

    private final SiteLoader loader;
    private final Snapshots snapshots;
    private final Journal journal;
    private final Alerts alerts;
    private final Versions versions;

    private @Nullable Shelf<Rollback> rollbacks;

    private record Rollback(
            @JsonProperty("version") String version,
            @JsonProperty("replaced") String replaced,
            @JsonProperty("by") Caller by,
            @JsonProperty("reason") String reason,
            @JsonProperty("time") Instant time) {}

    public SiteFollower(SiteLoader loader, Path versions, Snapshots snapshots, Journal journal, Alerts alerts) {
        this(loader, versions, snapshots, journal, alerts, Disk.REAL, new ClusterHandle());
    }

    public SiteFollower(
            SiteLoader loader,
            Path versions,
            Snapshots snapshots,
            Journal journal,
            Alerts alerts,
            Disk disk,
            ClusterHandle cluster) {
        this.loader = loader;
        this.snapshots = snapshots;
        this.journal = journal;
        this.alerts = alerts;
        this.versions = new Versions(versions, disk, alerts);
        cluster.whenClustered(nodes -> join(nodes.facts()));
    }

    public synchronized void load() {
        apply(loader.load());
    }

    public synchronized void poll() {
        Set<String> rolledBack = loader.rolledBack();
        apply(loader.poll());
        rolledBack.stream()
                .filter(folder -> !loader.rolledBack().contains(folder))
                .forEach(folder -> alerts.raiseForSite(
                        Alert.Urgency.NEWS,
                        "The rollback of " + folder + "/ has ended: its files have changed, and are in force."));
    }

    /** For each folder whose files are not the ones in force, a sentence that says why. */
    public Map<String, String> troubles() {
        var troubles = new TreeMap<String, String>();
        loader.rolledBack()
                .forEach(folder ->
                        troubles.put(folder, folder + "/ is rolled back, until a new version of its files is loaded."));
        loader.broken()
                .forEach(change -> troubles.put(
                        change.folder(),
                        change.folder() + "/ has errors, and its last good version, if there is one, is in force."));
        return troubles;
    }

    /** Newest first. */
    public synchronized List<Versions.Version> versions() {
        return versions.all();
    }

    /** The id of the version in force. */
    public String current() {
        return Versions.idOf(
                loader.digestOf(SiteFiles.POLICY).orElse(""),
                loader.digestOf(SiteFiles.BASTION).orElse(""));
    }

    /** With no id, it goes back by one. */
    public synchronized Versions.Version rollBack(@Nullable String id, Caller caller, String reason) {
        String why = journal.redactor().mask(Reasons.reason(reason));
        String current = current();
        Stream<Versions.Version> all = versions.all().stream();
        Versions.Version version = (id == null
                        ? all.dropWhile(each -> !each.id().equals(current)).skip(1)
                        : all.filter(each -> each.id().equalsIgnoreCase(id)))
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        id == null
                                ? "There is no version before the one in force."
                                : "There is no version " + Visible.quoted(id) + ".",
                        "`versions` lists them."));
        if (version.id().equals(current)) {
            throw new Refusal(Code.IN_USE, "Version " + current + " is already in force.", "");
        }
        var rollback = new Rollback(version.id(), current, caller, why, snapshots.now());
        restore(version, caller.event(Kind.SITE_RESTORED).with(Field.REASON, why));
        if (rollbacks != null) {
            rollbacks.put("last", rollback, rollback.time(), rollback.time().plus(Duration.ofDays(30)));
        }
        return version;
    }

    /** Follows the rollbacks of other nodes, where the version that they replaced is in force here too. */
    public synchronized void join(Facts facts) {
        rollbacks = facts.shelf("rollback", Rollback.class, (id, rollback) -> follow(rollback));
    }

    private synchronized void follow(Rollback rollback) {
        // A version that was loaded again after the rollback has been put back on purpose.
        if (current().equals(rollback.replaced())
                && versions.all().stream()
                        .anyMatch(each -> each.id().equals(rollback.replaced())
                                && !each.loaded().isAfter(rollback.time()))) {
            versions.all().stream()
                    .filter(each -> each.id().equals(rollback.version()))
                    .findFirst()
                    .ifPresentOrElse(
                            version -> restore(
                                    version,
                                    new Event(Kind.SITE_RESTORED)
                                            .with(Field.BY, rollback.by().name())
                                            .with(Field.REASON, rollback.reason())),
                            () -> alerts.raise("The site was rolled back to version " + rollback.version()
                                    + ", which this node never had. It goes on with " + current() + "."));
        }
    }

    private void restore(Versions.Version version, Event event) {
        event.with(Field.VERSION, version.id()).with(Field.REPLACED, current());
        apply(loader.rollBack(
                Map.of(SiteFiles.POLICY, version.policy(), SiteFiles.BASTION, version.bastion()),
                () -> journal.record(event)));
        if (!current().equals(version.id())) {
            throw new Refusal(
                    Code.BAD_SITE,
                    "Version " + version.id() + " could not be loaded whole.",
                    "The node's log has the cause.");
        }
    }

    private void apply(List<SiteLoader.Change> changes) {
        if (changes.isEmpty()) {
            return;
        }
        var book = new Rulebook(loader.site());
        changes.stream()
                .map(change ->
                        journal.append(new Event(change.problems().isEmpty() ? Kind.SITE_LOADED : Kind.SITE_REJECTED)
                                .with(Field.FOLDER, change.folder())
                                .with(Field.SHA256, change.digest())
                                .with(Field.PROBLEMS, change.problems().isEmpty() ? null : shown(change))
                                .with(Field.ROOMS, roomsIn(change, book.site()))
                                .urgent()))
                .toList()
                .forEach(CompletableFuture::join);
        if (snapshots.site().panicRoom().isUsable() && !book.site().panicRoom().isUsable()) {
            // Raised first, because the sinks may be going too.
            alerts.raiseForSite(
                    Alert.Urgency.ALARM,
                    "panic-room-config/ now has no room or no responder with a key, so the glass cannot be broken.");
        }
        snapshots.update(snapshot -> snapshot.withBook(book));
        noteVersion();
        for (SiteLoader.Change change : changes) {
            if (!change.problems().isEmpty()) {
                shown(change).forEach(alerts::log);
                alerts.raiseForSite(
                        Alert.Urgency.ALARM,
                        change.folder()
                                + "/ has errors and was not loaded. Its last good version, if there is one, stays in force.");
            }
        }
    }

    /** With the rooms' networks on the record, the journal alone shows whether a breakglass came from one. */
    private static @Nullable Map<String, List<String>> roomsIn(SiteLoader.Change change, Site site) {
        if (!change.folder().equals(SiteFiles.PANIC_ROOM)) {
            return null;
        }
        var rooms = new TreeMap<String, List<String>>();
        site.panicRoom()
                .rooms()
                .forEach((name, room) -> rooms.put(
                        name, room.networks().stream().map(Network::toString).toList()));
        return rooms;
    }

    private static List<String> shown(SiteLoader.Change change) {
        return change.problems().stream()
                .limit(PROBLEMS_SHOWN)
                .map(Problem::toString)
                .toList();
    }

    private void noteVersion() {
        Optional<String> policy = loader.digestOf(SiteFiles.POLICY);
        Optional<String> bastion = loader.digestOf(SiteFiles.BASTION);
        if (policy.isPresent() && bastion.isPresent()) {
            versions.note(
                    policy.get(),
                    bastion.get(),
                    snapshots.now(),
                    !loader.rolledBack().isEmpty());
        }
    }
}
