package dev.glasskey.app;

import static dev.glasskey.app.Gauges.row;

import dev.glasskey.journal.Kind;
import dev.glasskey.node.Node;
import dev.glasskey.node.Tally;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.verb.Desk;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.StartupEvent;
import io.quarkus.scheduler.Scheduled;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.io.File;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/** How the node is doing, at {@code /q/metrics}. A scrape reads memory alone, and every label is ours or the site's. */
@Singleton
public class Metrics {
    private final Node node;
    private final MeterRegistry registry;
    private final Gauges gauges;

    Metrics(Node node, MeterRegistry registry) {
        this.node = node;
        this.registry = registry;
        gauges = new Gauges(registry);
    }

    void start(@Observes StartupEvent event, @ConfigProperty(name = "quarkus.application.version") String version) {
        Desk desk = node.desk();
        Snapshots snapshots = desk.snapshots();
        gauges.set("build.info", "Always 1, with the version as a label", Stream.of(row(1, "version", version)));
        gauge("sessions", "Live SSH sessions and tunnels", desk.sessions()::countHere);
        gauge("approvals.pending", "Requests that wait for a vote", desk.approvals()::countOpen);
        gauge(
                "breakglass.open",
                "Open emergencies, drills apart",
                () -> desk.breakglass().open().stream()
                        .filter(each -> each.drill() == null)
                        .count());
        gauge(
                "peers",
                "Other nodes that this one hears",
                () -> node.company()
                        .cluster()
                        .map(cluster -> cluster.roll().peers().size())
                        .orElse(0));
        gauge(
                "leads",
                "1 on the node that does what only one may",
                () -> node.company().leads() ? 1 : 0);
        gauge(
                "locks",
                "Locks in force",
                () -> snapshots.current().locks().at(snapshots.now()).size());
        gauge(
                "journal.writable",
                "0 while only breakglass works",
                () -> snapshots.current().journalWritable() ? 1 : 0);
        gauge(
                "database.up",
                "0 while no membership can be granted",
                () -> node.roster().outage().isEmpty() ? 1 : 0);
        // Each is there from the start as 0, or Prometheus would not see its first increase.
        for (Kind kind : Kind.values()) {
            FunctionCounter.builder("glasskey.events", node.tally(), tally -> tally.events(kind))
                    .description("Events of the journal")
                    .tag("kind", kind.toString())
                    .register(registry);
        }
        for (String outcome : Tally.OUTCOMES) {
            FunctionCounter.builder("glasskey.decisions", node.tally(), tally -> tally.decisions(outcome))
                    .description("Decisions on SSH channels and proxied requests")
                    .tag("outcome", outcome)
                    .register(registry);
        }
    }

    private void gauge(String name, String help, Supplier<Number> value) {
        Gauge.builder("glasskey." + name, value).description(help).register(registry);
    }

    @Scheduled(every = "1s", concurrentExecution = Scheduled.ConcurrentExecution.SKIP)
    void refresh() {
        gauges.set(
                "degraded",
                "1 for each part of this node that does not work",
                node.degraded().keySet().stream().map(part -> row(1, "part", part)));
        gauges.set(
                "siem.lag.seconds",
                "The age of the oldest record that the SIEM lacks",
                node.feeds().lags().entrySet().stream()
                        .map(lag -> row((double) lag.getValue().toSeconds(), "siem", lag.getKey())));
        gauges.set(
                "certificate.expiry.timestamp.seconds",
                "When the certificate in force expires, or 0 if none could be used",
                node.certificates().entrySet().stream()
                        .map(each ->
                                row((double) each.getValue().expires().getEpochSecond(), "listener", each.getKey())));
        File data = node.journals().data().root().toFile();
        gauges.set(
                "disk.free.bytes", "Room left for the data directory", Stream.of(row((double) data.getUsableSpace())));
        gauges.set("disk.size.bytes", "The size of its file system", Stream.of(row((double) data.getTotalSpace())));
    }
}
