package dev.glasskey.bench;

import java.util.ArrayList;
import java.util.List;

/** Measurements of one thing, in milliseconds. */
final class Samples {
    private final List<Double> values = new ArrayList<>();

    static double millisSince(long startNanos) {
        return (double) (System.nanoTime() - startNanos) / 1e6;
    }

    void add(double millis) {
        values.add(millis);
    }

    double median() {
        return percentile(50);
    }

    /** By the nearest rank. */
    double percentile(int percent) {
        return values.stream().sorted().toList().get((int) Math.ceil(values.size() * percent / 100.0) - 1);
    }
}
