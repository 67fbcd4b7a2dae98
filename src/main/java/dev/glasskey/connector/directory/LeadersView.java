package dev.glasskey.connector.directory;

import dev.glasskey.cluster.Calls;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.Peer;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What the node that leads has seen in the directories, fetched by the others when someone asks them. */
final class LeadersView {
    private static final Duration FRESH = Duration.ofSeconds(1);

    private final Cluster cluster;
    private final Map<String, Lane> lanes;
    private final Calls.Line<String, Seen[]> line;
    private long fetchedAt = System.nanoTime() - FRESH.toNanos();

    private record Seen(
            String directory,
            List<State> states,
            Map<String, String> stuck,
            Set<String> stranded,
            Map<String, Set<String>> unmanaged) {}

    private record State(Wish wish, String state) {}

    LeadersView(Cluster cluster, Map<String, Lane> lanes) {
        this.cluster = cluster;
        this.lanes = lanes;
        line = cluster.calls()
                .line(
                        "directories",
                        String.class,
                        Seen[].class,
                        unused -> lanes.entrySet().stream()
                                .map(each -> seen(each.getKey(), each.getValue()))
                                .toArray(Seen[]::new));
    }

    private static Seen seen(String name, Lane lane) {
        return new Seen(
                name,
                lane.states.entrySet().stream()
                        .map(each -> new State(each.getKey(), each.getValue()))
                        .toList(),
                lane.stuck,
                lane.stranded,
                lane.unmanaged);
    }

    /** While no leader answers, all shows as pending. */
    synchronized void fetch() {
        if (System.nanoTime() - fetchedAt < FRESH.toNanos()) {
            return;
        }
        Seen[] all;
        try {
            all = cluster.roll().peers().stream()
                    .filter(Peer::leads)
                    .findFirst()
                    .map(leader -> line.ask(leader, ""))
                    .orElse(new Seen[0]);
        } catch (Refusal silent) {
            all = new Seen[0];
        }
        fetchedAt = System.nanoTime();
        lanes.values().forEach(Lane::forget);
        for (Seen seen : all) {
            Optional.ofNullable(lanes.get(seen.directory())).ifPresent(lane -> {
                seen.states().forEach(each -> lane.states.put(each.wish(), each.state()));
                lane.stuck.putAll(seen.stuck());
                lane.stranded.addAll(seen.stranded());
                lane.unmanaged.putAll(seen.unmanaged());
            });
        }
    }
}
