package dev.glasskey.node;

import dev.glasskey.grant.Roster;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Standing;
import dev.glasskey.site.Role;
import dev.glasskey.text.Refusal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What does not work on a node now: a sentence for each part, gathered when it is asked for. */
final class HealthReport {
    private final Snapshots snapshots;
    private final List<Supplier<Map<String, String>>> forEveryone = new CopyOnWriteArrayList<>();
    private final List<Supplier<Map<String, String>>> forAdmins = new CopyOnWriteArrayList<>();
    private volatile Supplier<Optional<Refusal>> databaseOutage = () -> Optional.of(Roster.noDatabase());
    private volatile @Nullable Refusal shippingFault;

    HealthReport(Snapshots snapshots) {
        this.snapshots = snapshots;
        include("database", () -> databaseOutage.get().map(Refusal::why));
        include(
                "shipping",
                () -> Optional.ofNullable(shippingFault)
                        .map(fault -> "The journal is not reaching the database. " + fault.why()));
    }

    void include(Supplier<Map<String, String>> troubles) {
        forEveryone.add(troubles);
    }

    void include(String part, Supplier<Optional<String>> trouble) {
        include(() -> trouble.get().map(why -> Map.of(part, why)).orElse(Map.of()));
    }

    /** The troubles of calendars and directories quote them, and so are only for admins and auditors. */
    void includeForAdmins(Supplier<Map<String, String>> troubles) {
        forAdmins.add(troubles);
    }

    /** Without this the node has no database, as a standby has none. */
    void includeDatabase(Supplier<Optional<Refusal>> outage) {
        databaseOutage = outage;
    }

    boolean hasDatabase() {
        return databaseOutage.get().isEmpty();
    }

    void shipping(@Nullable Refusal fault) {
        shippingFault = fault;
    }

    SortedMap<String, String> all() {
        return gather(true);
    }

    List<String> toldTo(Caller caller) {
        Standing standing = snapshots.evaluator().standing(caller);
        return List.copyOf(
                gather(standing.has(Role.ADMIN) || standing.has(Role.AUDITOR)).values());
    }

    private SortedMap<String, String> gather(boolean admin) {
        var troubles = new TreeMap<String, String>();
        if (admin) {
            forAdmins.forEach(part -> troubles.putAll(part.get()));
        }
        forEveryone.forEach(part -> troubles.putAll(part.get()));
        return troubles;
    }
}
