package dev.glasskey.grant;

import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.connector.calendar.OnCall;
import dev.glasskey.connector.directory.Drift;
import dev.glasskey.connector.directory.Reconciler;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Journal;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Grant;
import dev.glasskey.policy.Shifts;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Supposition;
import dev.glasskey.site.Network;
import dev.glasskey.site.Policy;
import java.nio.file.Path;
import java.time.Clock;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;

/** Runs the connectors: on-call shifts come in from calendars, and memberships go out to directories.  */
public final class Connections implements AutoCloseable {
    private final Snapshots snapshots;
    private final OnCall onCall;
    private final Reconciler reconciler;
    private List<Grant> published = List.of();

    public Connections(
            Path site, DataDirectory data, Snapshots snapshots, Journal journal, Alerts alerts, Clock clock) {
        this(site, data, snapshots, journal, alerts, clock, new ClusterHandle());
    }

    public Connections(
            Path site,
            DataDirectory data,
            Snapshots snapshots,
            Journal journal,
            Alerts alerts,
            Clock clock,
            ClusterHandle cluster) {
        this.snapshots = snapshots;
        this.onCall = new OnCall(site, data.snapshot().resolve("calendars"), journal, alerts, clock);
        this.reconciler = new Reconciler(data.snapshot().resolve("provisioned"), journal, alerts, clock);
        cluster.whenClustered(reconciler::join);
    }

    public void join(Cluster cluster) {
        reconciler.join(cluster);
    }

    /** Let it lead only once the grants are loaded, since whoever holds none is taken out of the directories. */
    public synchronized void tick(boolean leads) {
        reconciler.lead(leads);
        Policy policy = snapshots.site().policy();
        onCall.tick(policy.connectors(), policy.people());
        List<Grant> shifts = onCall.shifts();
        if (!shifts.equals(published)) {
            published = shifts;
            var indexed = new Shifts(shifts);
            snapshots.update(snapshot -> snapshot.withShifts(indexed));
        }
        Evaluator evaluator = snapshots.evaluator();
        Policy present = evaluator.site().policy();
        reconciler.tick(
                present.connectors(),
                present.people(),
                present.connectors().directories().isEmpty() ? Map.of() : wanted(evaluator));
    }

    /** The evaluator says who holds what, so a lock or a lost eligibility reaches the directories too. */
    private static Map<String, Set<String>> wanted(Evaluator evaluator) {
        var wanted = new HashMap<String, Set<String>>();
        evaluator
                .snapshot()
                .holders()
                .map(evaluator.site().policy().people()::get)
                .filter(Objects::nonNull)
                .forEach(person -> new Supposition(evaluator, person, Network.NOWHERE)
                        .standing()
                        .held()
                        .forEach(grant -> wanted.computeIfAbsent(grant.group(), unused -> new HashSet<>())
                                .add(person.name())));
        return wanted;
    }

    /** How the person's membership stands in each directory that the group is pushed to. */
    public Map<String, String> downstream(String group, String person) {
        return reconciler.status(group, person);
    }

    public SortedMap<String, SortedSet<String>> stuckRemovals() {
        return reconciler.stuckRemovals();
    }

    public List<Drift> drift() {
        return reconciler.drift();
    }

    /** A sentence for each calendar and directory that is in trouble. */
    public Map<String, String> troubles() {
        var troubles = new TreeMap<String, String>();
        onCall.troubles()
                .forEach((group, why) -> troubles.put("calendar " + group, "The calendar of " + group + ": " + why));
        reconciler
                .troubles()
                .forEach((name, why) -> troubles.put("directory " + name, "The directory " + name + ": " + why));
        return troubles;
    }

    @Override
    public void close() {
        onCall.close();
        reconciler.close();
    }
}
