package dev.glasskey.app;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Gauges whose rows come and go. */
final class Gauges {
    private final MeterRegistry registry;
    private final Map<String, Family> families = new HashMap<>();

    /** A row that is registered anew is missing for a moment, so one that stays only has its value changed. */
    private record Family(MultiGauge gauge, Map<Tags, Double> values) {}

    record Row(Tags tags, double value) {}

    Gauges(MeterRegistry registry) {
        this.registry = registry;
    }

    static Row row(double value, String... tags) {
        return new Row(Tags.of(tags), value);
    }

    void set(String name, String help, Stream<Row> rows) {
        Family family = families.computeIfAbsent(
                name,
                unused -> new Family(
                        MultiGauge.builder("glasskey." + name).description(help).register(registry),
                        new ConcurrentHashMap<>()));
        Map<Tags, Double> now = rows.collect(Collectors.toMap(Row::tags, Row::value, (earlier, later) -> later));
        family.values().putAll(now);
        family.gauge()
                .register(now.keySet().stream()
                        .<MultiGauge.Row<?>>map(tags -> MultiGauge.Row.of(
                                tags, family.values(), values -> values.getOrDefault(tags, Double.NaN)))
                        .toList());
        family.values().keySet().retainAll(now.keySet());
    }
}
