package dev.glasskey.app;

import static dev.glasskey.app.Gauges.row;

import dev.glasskey.drill.Readiness;
import dev.glasskey.verb.Desk;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.scheduler.Scheduled;
import jakarta.inject.Singleton;
import java.util.Map;
import java.util.stream.Stream;

/** What {@code readiness} says, for Prometheus. */
@Singleton
public class ReadinessMetrics {
    private final Desk desk;
    private final Gauges gauges;

    ReadinessMetrics(Desk desk, MeterRegistry registry) {
        this.desk = desk;
        gauges = new Gauges(registry);
    }

    @Scheduled(every = "3s", concurrentExecution = Scheduled.ConcurrentExecution.SKIP)
    void refresh() {
        Readiness.Report report = desk.readiness().report();
        gauges.set(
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
        gauges.set(
                "time.to.access.seconds",
                "The latest time to a first approved command",
                report.timeToAccess().stream().map(timing -> row(timing.seconds(), "kind", timing.kind())));
        gauges.set(
                "drill.passed",
                "1 if the drill's last run passed",
                report.drills().stream()
                        .map(drill -> row(
                                drill.last() != null && drill.last().outcome().equals("passed") ? 1 : 0,
                                "drill",
                                drill.name())));
        gauges.set(
                "secret.must.be.rotated",
                "1 if the secret was released and has not been sealed again",
                report.secrets().stream().map(secret -> row(secret.mustBeRotated() ? 1 : 0, "name", secret.name())));
        gauges.set(
                "too.few.responders",
                "1 if fewer responders have a key than the site wants",
                Stream.of(row(report.tooFewResponders() ? 1 : 0)));
    }
}
