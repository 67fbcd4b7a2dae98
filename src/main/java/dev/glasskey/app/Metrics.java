package dev.glasskey.app;

import dev.glasskey.drill.Readiness;
import dev.glasskey.drill.Timing;
import dev.glasskey.node.Node;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.quarkus.scheduler.Scheduled;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Readiness for Prometheus, at {@code /q/metrics}. */
@Singleton
public class Metrics {
    private final Node node;
    private final MeterRegistry registry;
    private final Map<String, MultiGauge> gauges = new HashMap<>();

    Metrics(Node node, MeterRegistry registry) {
        this.node = node;
        this.registry = registry;
    }

    @Scheduled(every = "3s", concurrentExecution = Scheduled.ConcurrentExecution.SKIP)
    void refresh() {
        set(
                "degraded",
                "1 for each part of this node that does not work",
                node.degraded().keySet().stream().map(part -> row(1, "part", part)));
        Readiness.Report report = node.desk().readiness().report();
        set(
                "last.proved.timestamp.seconds",
                "When a room, target or responder was last proved, or 0 for never",
                Map.of("room", report.rooms(), "target", report.targets(), "responder", report.responders())
                        .entrySet()
                        .stream()
                        .flatMap(kind -> kind.getValue().stream()
                                .map(proof -> row(
                                        proof.proved() == null
                                                ? 0
                                                : (double) proof.proved().getEpochSecond(),
                                        "kind",
                                        kind.getKey(),
                                        "name",
                                        proof.name()))));
        set(
                "time.to.access.seconds",
                "The latest time to a first approved command",
                report.timeToAccess().stream()
                        .collect(Collectors.toMap(Timing::kind, Timing::seconds, (earlier, later) -> later))
                        .entrySet()
                        .stream()
                        .map(latest -> row(latest.getValue(), "kind", latest.getKey())));
        set(
                "drill.passed",
                "1 if the drill's last run passed",
                report.drills().stream()
                        .map(drill -> row(
                                drill.last() != null && drill.last().outcome().equals("passed") ? 1 : 0,
                                "drill",
                                drill.name())));
        set(
                "secret.must.be.rotated",
                "1 if the secret was released and has not been sealed again",
                report.secrets().stream().map(secret -> row(secret.mustBeRotated() ? 1 : 0, "name", secret.name())));
        set(
                "too.few.responders",
                "1 if fewer responders have a key than the site wants",
                Stream.of(row(report.tooFewResponders() ? 1 : 0)));
    }

    private static MultiGauge.Row<?> row(double value, String... tags) {
        return MultiGauge.Row.of(Tags.of(tags), value);
    }

    private void set(String name, String help, Stream<MultiGauge.Row<?>> rows) {
        gauges.computeIfAbsent(
                        name,
                        unused -> MultiGauge.builder("glasskey." + name)
                                .description(help)
                                .register(registry))
                .register(rows.toList(), true);
    }
}
