package dev.glasskey.app;

import dev.glasskey.journal.Segments;
import dev.glasskey.node.Node;
import dev.glasskey.review.Archive;
import dev.glasskey.text.Refusal;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.scheduler.Scheduled;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;

/** How far the database's copy of this node's journal is behind. It asks the database, so a shipper that hangs shows too. */
@Singleton
public class ShippingLag {
    private final Node node;
    private final Archive archive;
    private volatile Sample awaited;

    /** The journal's length at one time. */
    private record Sample(long records, Instant taken) {}

    ShippingLag(Node node, Archive archive, MeterRegistry registry) {
        this.node = node;
        this.archive = archive;
        awaited = sample();
        Gauge.builder("glasskey.shipping.lag.seconds", this::seconds)
                .description("How long a record has waited to reach the database")
                .register(registry);
    }

    private long seconds() {
        Sample sample = awaited;
        return sample.records() == 0
                ? 0
                : Duration.between(sample.taken(), node.desk().snapshots().now())
                        .toSeconds();
    }

    @Scheduled(every = "3s", concurrentExecution = Scheduled.ConcurrentExecution.SKIP)
    void measure() {
        Sample now = sample();
        long shipped = shipped();
        if (shipped >= now.records()) {
            awaited = new Sample(0, now.taken());
        } else if (shipped >= awaited.records()) {
            awaited = now;
        }
    }

    private Sample sample() {
        return new Sample(
                node.journals().own().written(), node.desk().snapshots().now());
    }

    private long shipped() {
        try {
            return node.roster().outage().isPresent()
                    ? 0
                    : Segments.identity(node.journals().data().journal())
                            .map(archive::last)
                            .orElse(0L);
        } catch (IOException | Refusal e) {
            return 0;
        }
    }
}
