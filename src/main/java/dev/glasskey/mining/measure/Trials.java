package dev.glasskey.mining.measure;

import dev.glasskey.mining.trail.Actor;
import dev.glasskey.mining.trail.Days;
import dev.glasskey.mining.trail.Span;
import dev.glasskey.mining.trail.Trail;
import dev.glasskey.mining.trail.Usage;
import java.util.List;
import java.util.stream.IntStream;

/** Slides a window over the days, and adds up how well the policies did. It takes one pass, however long the periods. */
public final class Trials {
    private final int operate;
    private final List<Double> betas;
    private final double[] tf;
    private long trials;
    private double opr;
    private double upr;

    private Trials(int operate, List<Double> betas) {
        this.operate = operate;
        this.betas = betas;
        this.tf = new double[betas.size()];
    }

    /** Over every window that lies wholly in the log. */
    public static Figures of(Trail trail, Actor.Type type, Generator generator, int observe, int operate, double beta) {
        return run(trail.of(type), generator, starts(trail.span(), observe, operate), operate, List.of(beta))
                .get(0);
    }

    /** The days on which an operation period can start. */
    static Span starts(Span log, int observe, int operate) {
        return new Span(log.first() + observe, log.last() - operate + 1);
    }

    /** The figures for each β. */
    static List<Figures> run(List<Usage> usages, Generator generator, Span starts, int operate, List<Double> betas) {
        var sums = new Trials(operate, betas);
        if (starts.length() > 0) {
            usages.forEach(usage -> sums.add(usage, generator, starts));
        }
        return IntStream.range(0, betas.size()).mapToObj(sums::means).toList();
    }

    /** Each action is granted, or needed, for runs of starts. Marking only the ends of the runs gives each set's size by a running sum. */
    private void add(Usage usage, Generator generator, Span starts) {
        int[] granted = new int[starts.length() + 1];
        int[] needed = new int[granted.length];
        int[] both = new int[granted.length];
        for (Days used : usage.actions().values()) {
            int[] holds = generator.holds(used);
            mark(needed, starts, used.day(0) - operate + 1, used.day(0));
            for (int at = 0; at < used.size(); at++) {
                int day = used.day(at);
                int lastGranted = day + holds[at];
                if (at + 1 < used.size()) {
                    int next = used.day(at + 1);
                    int firstNeeded = Math.max(day + 1, next - operate + 1);
                    lastGranted = Math.min(lastGranted, next);
                    mark(needed, starts, firstNeeded, next);
                    mark(both, starts, firstNeeded, lastGranted);
                }
                mark(granted, starts, day + 1, lastGranted);
            }
        }
        for (int at = 0; at < starts.length(); at++) {
            trial(granted[at], needed[at], both[at]);
            granted[at + 1] += granted[at];
            needed[at + 1] += needed[at];
            both[at + 1] += both[at];
        }
    }

    private static void mark(int[] steps, Span starts, int first, int last) {
        int from = Math.max(first, starts.first());
        int to = Math.min(last, starts.last());
        if (from <= to) {
            steps[from - starts.first()]++;
            steps[to - starts.first() + 1]--;
        }
    }

    private void trial(int granted, int needed, int both) {
        if (granted == 0 && needed == 0) {
            return;
        }
        double precision = granted == 0 ? 1 : (double) both / granted;
        double recall = needed == 0 ? 1 : (double) both / needed;
        double timed = precision / operate;
        trials++;
        opr += 1 - precision;
        upr += 1 - recall;
        for (int at = 0; at < tf.length; at++) {
            double square = betas.get(at) * betas.get(at);
            double divisor = square * timed + recall;
            tf[at] += divisor == 0 ? 0 : (1 + square) * timed * recall / divisor;
        }
    }

    private Figures means(int beta) {
        double count = (double) trials;
        return trials == 0
                ? Figures.NONE
                : new Figures(trials, opr / count, upr / count, opr / count * operate, tf[beta] / count);
    }
}
