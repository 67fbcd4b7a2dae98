package dev.glasskey.grant;

import dev.glasskey.data.Disk;
import dev.glasskey.data.Marks;
import dev.glasskey.data.WriteBehind;
import dev.glasskey.journal.Alerts;
import dev.glasskey.policy.Grant;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The memberships that this node knows: in memory, on its disk, and their grants in the snapshot. Nothing here waits for the database. */
final class MembershipCache {
    private final Path place;
    private final RosterFile file;
    private final Snapshots snapshots;
    private final Alerts alerts;

    /** The ends that could not be saved. */
    private final Marks marked;

    private final Map<Id, Membership> known = new ConcurrentHashMap<>();

    /** Those that have ended here, until the database has that too. */
    private final Set<Id> unsent = ConcurrentHashMap.newKeySet();

    private final WriteBehind writes;
    private boolean withheld;

    MembershipCache(Path file, Snapshots snapshots, Alerts alerts, Disk disk) {
        this.writes = new WriteBehind(disk);
        this.place = file;
        this.file = new RosterFile(file);
        this.snapshots = snapshots;
        this.alerts = alerts;
        this.marked = new Marks(file.resolveSibling("ended"));
    }

    synchronized void loadFromDisk() {
        try {
            file.read().forEach(membership -> known.put(membership.id(), membership));
        } catch (IOException e) {
            alerts.raise(place + " cannot be read, so no grant counts until the database answers: " + Refusal.causeOf(e)
                    + ".");
        }
        noteEnds();
        updateSnapshot();
    }

    private void noteEnds() {
        marked.all()
                .forEach(id -> known.computeIfPresent(
                        id,
                        (same, membership) ->
                                membership.state().isLive() ? membership.ended(Membership.State.REVOKED) : membership));
        known.values().stream().filter(each -> !each.state().isLive()).forEach(ended -> unsent.add(ended.id()));
    }

    Collection<Membership> all() {
        return known.values();
    }

    Optional<Membership> find(Id id) {
        return Optional.ofNullable(known.get(id));
    }

    List<Membership> unsent() {
        return unsent.stream().map(known::get).filter(Objects::nonNull).toList();
    }

    /** While they are withheld, no grant is in the snapshot. */
    synchronized void withhold(boolean all) {
        if (withheld != all) {
            withheld = all;
            updateSnapshot();
        }
    }

    /** For a change that was made here. An end stays, whatever comes after it. */
    synchronized void put(Membership membership) {
        if (!unsent.contains(membership.id())) {
            change(List.of(membership));
            if (!membership.state().isLive()) {
                unsent.add(membership.id());
            }
        }
    }

    /** Takes the database's word for these, but for those that have ended here. */
    synchronized void learn(List<Membership> stored) {
        List<Membership> news = stored.stream()
                .filter(each -> !unsent.contains(each.id())
                        && (each.state().isLive() ? !each.equals(known.get(each.id())) : known.containsKey(each.id())))
                .toList();
        change(news);
        news.stream().filter(each -> !each.state().isLive()).forEach(ended -> known.remove(ended.id()));
    }

    /** The same, for all that is live. */
    synchronized void replace(List<Membership> live) {
        known.keySet().retainAll(unsent);
        live.forEach(each -> known.putIfAbsent(each.id(), each));
        noteEnds();
        publish();
    }

    /** The database has this end. */
    synchronized void sent(Id id) {
        known.remove(id);
        unsent.remove(id);
        if (marked.all().contains(id)) {
            writes.submit(() -> marked.remove(id));
        }
        if (unsent.isEmpty() && !file.isSound()) {
            publish();
        }
    }

    private void change(List<Membership> changes) {
        for (Membership each : changes) {
            known.put(each.id(), each);
            if (!withheld) {
                snapshots.update(snapshot -> snapshot.withGrant(
                        each.requester().name(), each.id(), each.grant().orElse(null)));
            }
        }
        if (!changes.isEmpty()) {
            writes.submit(() -> {
                try {
                    file.add(changes, known.values());
                } catch (IOException e) {
                    unsaved(e);
                }
            });
        }
    }

    private void updateSnapshot() {
        List<Grant> grants = withheld
                ? List.of()
                : known.values().stream()
                        .flatMap(membership -> membership.grant().stream())
                        .toList();
        snapshots.update(snapshot -> snapshot.withGrants(grants).withGrantsWithheld(withheld));
    }

    private void publish() {
        updateSnapshot();
        List<Membership> all = List.copyOf(known.values());
        writes.submit(() -> {
            try {
                file.write(all);
            } catch (IOException e) {
                unsaved(e);
            }
        });
    }

    private void unsaved(IOException cause) {
        known.values().stream()
                .filter(membership -> !membership.state().isLive())
                .forEach(ended -> marked.add(ended.id()));
        alerts.raise("The grants cannot be kept on disk" + (file.remove() ? ", and the older copy is removed: " : ": ")
                + Refusal.causeOf(cause) + ".");
    }
}
