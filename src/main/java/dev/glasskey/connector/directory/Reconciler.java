package dev.glasskey.connector.directory;

import dev.glasskey.cluster.Cluster;
import dev.glasskey.connector.News;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Journal;
import dev.glasskey.site.Connectors;
import dev.glasskey.site.Directory;
import dev.glasskey.site.Person;
import dev.glasskey.text.Visible;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the directories' groups in step with who should be in them. No method waits for a directory. */
public final class Reconciler implements AutoCloseable {
    /** The key in {@link #troubles} for this node's own notes. No directory can have this name. */
    private static final String OWN_STATE = "(state)";

    private final Journal journal;
    private final Alerts alerts;
    private final Clock clock;
    private final ManagedMembers claims;
    private final RemovalDeadlines deadlines;
    private final Map<String, DirectoryState> directoryStates = new ConcurrentSkipListMap<>();
    private volatile Map<String, String> late = Map.of();
    private volatile @Nullable LeaderStatus leader;
    private volatile boolean leading = true;
    private boolean closed;

    public Reconciler(Path stateDirectory, Journal journal, Alerts alerts, Clock clock) {
        this.journal = journal;
        this.alerts = alerts;
        this.clock = clock;
        claims = new ManagedMembers(stateDirectory, clock);
        deadlines = new RemovalDeadlines(claims, journal, alerts);
        lostClaims().ifPresent(alerts::raise);
    }

    public void join(Cluster cluster) {
        claims.join(cluster);
        leader = new LeaderStatus(cluster, directoryStates);
    }

    /** A node that does not lead leaves the directories alone. */
    public synchronized void lead(boolean now) {
        if (now != leading) {
            leading = now;
            late = Map.of();
            for (DirectoryState directoryState : directoryStates.values()) {
                directoryState.forget();
                directoryState.pace.hurry();
            }
        }
    }

    private void askLeader() {
        LeaderStatus view = leader;
        if (view != null && !leading && !directoryStates.isEmpty()) {
            view.fetch();
        }
    }

    /**
     * Call it about once a second, and only once the grants are known: whoever is not wanted is removed.
     *
     * @param wanted for each of the site's groups, the people who should be in it now
     */
    public synchronized void tick(Connectors connectors, Map<String, Person> people, Map<String, Set<String>> wanted) {
        if (closed) {
            return;
        }
        Map<String, Directory> directories = connectors.directories();
        for (String name : List.copyOf(directoryStates.keySet())) {
            if (!directories.containsKey(name)) {
                Objects.requireNonNull(directoryStates.remove(name)).pace.close();
            }
        }
        directories.forEach((name, directory) -> {
            var plan = new DirectoryState.Plan(directory, DesiredMember.all(directory, people, wanted));
            directoryStates
                    .computeIfAbsent(name, unused -> new DirectoryState(plan, clock))
                    .follow(plan);
        });
        if (!leading) {
            return;
        }
        followRenames();
        late = deadlines.check(directoryStates, clock.instant());
        directoryStates
                .values()
                .forEach(directoryState -> directoryState.pace.offer(
                        directoryState.plan.directory().refresh(),
                        () -> new ReconcilePass(directoryState, claims, journal, alerts, clock).run()));
    }

    /**
     * How a membership stands in each directory that the group is pushed to: {@code confirmed}, {@code already a member},
     * {@code pending} or {@code removal pending}, the last two with the cause if there is one. A directory where the
     * person is neither wanted nor left over is left out.
     */
    public Map<String, String> status(String group, String person) {
        askLeader();
        var status = new TreeMap<String, String>();
        directoryStates.forEach((name, directoryState) -> directoryState.plan.desiredMembers().entrySet().stream()
                .filter(desiredMember -> desiredMember.getKey().person().equals(person)
                        && desiredMember.getValue().contains(group))
                .map(desiredMember -> directoryState.state(desiredMember.getKey()))
                // Of several groups, the one that is least far along: "pending" sorts after the other states.
                .max(Comparator.naturalOrder())
                .ifPresent(state -> status.put(name, state)));
        lingering()
                .filter(claim -> claim.desiredMember().person().equals(person)
                        && claim.groups().contains(group))
                .forEach(claim -> {
                    String cause = RemovalDeadlines.cause(claim, directoryStates.get(claim.directory()));
                    status.putIfAbsent(claim.directory(), "removal pending" + (cause == null ? "" : ": " + cause));
                });
        return status;
    }

    /** For each person, the site's groups that they no longer hold and that a directory has failed to take them out of. */
    public SortedMap<String, SortedSet<String>> stuckRemovals() {
        askLeader();
        var stuck = new TreeMap<String, SortedSet<String>>();
        lingering()
                .filter(claim -> RemovalDeadlines.cause(claim, directoryStates.get(claim.directory())) != null
                        || late.containsKey(claim.directory()))
                .forEach(claim -> stuck.computeIfAbsent(claim.desiredMember().person(), unused -> new TreeSet<>())
                        .addAll(claim.groups()));
        return stuck;
    }

    /** What is wrong with each directory. */
    public Map<String, String> troubles() {
        var troubles = new TreeMap<String, String>();
        directoryStates.forEach((name, directoryState) -> Optional.of(directoryState.troubles)
                .filter(causes -> !causes.isEmpty())
                .ifPresent(causes -> troubles.put(name, "It is not in step: " + News.some(causes, "; ") + ".")));
        troubles.putAll(late);
        lostClaims().ifPresent(message -> troubles.put(OWN_STATE, message));
        return troubles;
    }

    /** How the groups differed from the grants when each was last read. */
    public List<Drift> drift() {
        askLeader();
        var drift = new ArrayList<Drift>();
        directoryStates.forEach((name, directoryState) -> {
            directoryState.unmanaged.forEach((group, members) -> members.forEach(
                    member -> drift.add(new Drift(name, group, Drift.Type.UNMANAGED, member, null, null))));
            directoryState.plan.desiredMembers().keySet().stream()
                    .filter(desired -> !directoryState.isMet(desired))
                    .forEach(desired -> {
                        String cause = directoryState.state(desired).replaceFirst("^pending(: )?", "");
                        drift.add(new Drift(
                                name,
                                desired.group(),
                                Drift.Type.MISSING,
                                desired.account(),
                                desired.person(),
                                cause.isEmpty() ? null : cause));
                    });
        });
        lingering()
                .forEach(claim -> drift.add(new Drift(
                        claim.directory(),
                        claim.desiredMember().group(),
                        Drift.Type.LINGERING,
                        claim.member().value(),
                        claim.desiredMember().person(),
                        RemovalDeadlines.cause(claim, directoryStates.get(claim.directory())))));
        drift.sort(Comparator.comparing(Drift::directory)
                .thenComparing(Drift::group)
                .thenComparing(Drift::member));
        return drift;
    }

    boolean isBusy(String directory) {
        return Optional.ofNullable(directoryStates.get(directory))
                .filter(directoryState -> directoryState.pace.isBusy())
                .isPresent();
    }

    private Stream<ManagedMember> lingering() {
        return claims.all().stream()
                .filter(claim -> Optional.ofNullable(directoryStates.get(claim.directory()))
                        .filter(directoryState -> directoryState.wants(claim))
                        .isEmpty());
    }

    /** A directory that has only got a new name in the site keeps its claims. */
    private void followRenames() {
        for (ManagedMember claim : claims.all()) {
            if (!directoryStates.containsKey(claim.directory())) {
                directoryStates.values().stream()
                        .filter(directoryState -> ManagedMember.address(directoryState.plan.directory())
                                .equals(claim.address()))
                        .findFirst()
                        .ifPresent(directoryState -> {
                            claims.change(claim, old -> old.in(directoryState.plan.directory()));
                            directoryState.pace.hurry();
                        });
            }
        }
    }

    private Optional<String> lostClaims() {
        return Optional.of(claims.unreadable())
                .filter(files -> !files.isEmpty())
                .map(files ->
                        "Some notes of members that this node added cannot be read, so those will not be removed. The journal names them. "
                                + Visible.of(News.some(files, "; ")) + ".");
    }

    @Override
    public synchronized void close() {
        closed = true;
        directoryStates.values().forEach(directoryState -> directoryState.pace.close());
    }
}
