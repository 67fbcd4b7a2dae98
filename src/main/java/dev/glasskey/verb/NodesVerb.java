package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

@Command(name = "nodes", description = "List the nodes that this one hears, and which of them leads.")
public final class NodesVerb extends Verb<List<NodesVerb.Listed>> {
    @Given
    NodeStatus status;

    /** {@code run} differs for each start, and {@code here} marks the node that answers. */
    public record Listed(String name, String run, boolean leads, boolean here) {}

    @Override
    List<Listed> run(Caller caller) {
        return status.cluster().stream()
                .flatMap(cluster -> Stream.concat(
                        Stream.of(
                                new Listed(cluster.self().name(), cluster.self().run(), cluster.leads(), true)),
                        cluster.roll().peers().stream()
                                .map(peer -> new Listed(peer.name(), peer.run(), peer.leads(), false))))
                .sorted(Comparator.comparing(Listed::name))
                .toList();
    }

    @Override
    String text(List<Listed> nodes, Instant now) {
        var table = new Table().row("NAME", "ROLE", "");
        nodes.forEach(
                node -> table.row(node.name(), node.leads() ? "leads" : "follows", node.here() ? "(this one)" : ""));
        return nodes.isEmpty() ? "This node is alone: only PostgreSQL joins nodes.\n" : table.toString();
    }
}
