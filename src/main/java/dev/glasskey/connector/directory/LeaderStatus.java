package dev.glasskey.connector.directory;

import com.fasterxml.jackson.annotation.JsonProperty;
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
final class LeaderStatus {
    private static final Duration FRESH = Duration.ofSeconds(1);

    private final Cluster cluster;
    private final Map<String, DirectoryState> directoryStates;
    private final Calls.Line<String, DirectoryStatus[]> line;
    private long fetchedAt = System.nanoTime() - FRESH.toNanos();

    private record DirectoryStatus(
            @JsonProperty("directory") String directory,
            @JsonProperty("states") List<State> states,
            @JsonProperty("stuck") Map<String, String> stuck,
            @JsonProperty("stranded") Set<String> stranded,
            @JsonProperty("unmanaged") Map<String, Set<String>> unmanaged) {}

    private record State(
            @JsonProperty("wish") DesiredMember desiredMember,
            @JsonProperty("state") String state) {}

    LeaderStatus(Cluster cluster, Map<String, DirectoryState> directoryStates) {
        this.cluster = cluster;
        this.directoryStates = directoryStates;
        line = cluster.calls()
                .line(
                        "directories",
                        String.class,
                        DirectoryStatus[].class,
                        unused -> directoryStates.entrySet().stream()
                                .map(each -> seen(each.getKey(), each.getValue()))
                                .toArray(DirectoryStatus[]::new));
    }

    private static DirectoryStatus seen(String name, DirectoryState directoryState) {
        return new DirectoryStatus(
                name,
                directoryState.states.entrySet().stream()
                        .map(each -> new State(each.getKey(), each.getValue()))
                        .toList(),
                directoryState.stuck,
                directoryState.stranded,
                directoryState.unmanaged);
    }

    /** While no leader answers, all shows as pending. */
    synchronized void fetch() {
        if (System.nanoTime() - fetchedAt < FRESH.toNanos()) {
            return;
        }
        DirectoryStatus[] all;
        try {
            all = cluster.roll().peers().stream()
                    .filter(Peer::leads)
                    .findFirst()
                    .map(leader -> line.ask(leader, ""))
                    .orElse(new DirectoryStatus[0]);
        } catch (Refusal silent) {
            all = new DirectoryStatus[0];
        }
        fetchedAt = System.nanoTime();
        directoryStates.values().forEach(DirectoryState::forget);
        for (DirectoryStatus seen : all) {
            Optional.ofNullable(directoryStates.get(seen.directory())).ifPresent(directoryState -> {
                seen.states().forEach(each -> directoryState.states.put(each.desiredMember(), each.state()));
                directoryState.stuck.putAll(seen.stuck());
                directoryState.stranded.addAll(seen.stranded());
                directoryState.unmanaged.putAll(seen.unmanaged());
            });
        }
    }
}
