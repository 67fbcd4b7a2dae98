package dev.glasskey.node;

import dev.glasskey.alert.Outbox;
import dev.glasskey.bastion.HostAddresses;
import dev.glasskey.grant.Connections;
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
    private final Roster roster;
    private final Connections connections;
    private final Outbox outbox;
    private final HostAddresses addresses;
    private final List<Supplier<Map<String, String>>> parts = new CopyOnWriteArrayList<>();
    private volatile @Nullable Refusal shippingFault;

    HealthReport(Snapshots snapshots, Roster roster, Connections connections, Outbox outbox, HostAddresses addresses) {
        this.snapshots = snapshots;
        this.roster = roster;
        this.connections = connections;
        this.outbox = outbox;
        this.addresses = addresses;
    }

    void include(Supplier<Map<String, String>> more) {
        parts.add(more);
    }

    void include(String part, Supplier<Optional<String>> trouble) {
        include(() -> trouble.get().map(why -> Map.of(part, why)).orElse(Map.of()));
    }

    void shipping(@Nullable Refusal fault) {
        shippingFault = fault;
    }

    SortedMap<String, String> all() {
        var troubles = new TreeMap<>(connections.troubles());
        parts.forEach(part -> troubles.putAll(part.get()));
        roster.outage().ifPresent(outage -> troubles.put("database", outage.why()));
        Optional.ofNullable(shippingFault)
                .ifPresent(
                        fault -> troubles.put("shipping", "The journal is not reaching the database. " + fault.why()));
        if (!snapshots.current().journalWritable()) {
            troubles.put("journal", "The journal cannot be written, so only breakglass works.");
        }
        outbox.troubles()
                .forEach((sink, why) -> troubles.put(
                        "alerts to " + sink, "Alerts to " + sink + " are not getting through: " + why + "."));
        addresses.stale().stream()
                .findFirst()
                .ifPresent(host -> troubles.put(
                        "dns", "DNS does not answer for " + host + ", so last known addresses are in use."));
        return troubles;
    }

    /** The troubles of calendars and directories quote them, and so are only for those who see to them. */
    List<String> toldTo(Caller caller) {
        Standing standing = snapshots.evaluator().standing(caller);
        SortedMap<String, String> troubles = all();
        if (!standing.has(Role.ADMIN) && !standing.has(Role.AUDITOR)) {
            troubles.keySet().removeAll(connections.troubles().keySet());
        }
        return List.copyOf(troubles.values());
    }
}
