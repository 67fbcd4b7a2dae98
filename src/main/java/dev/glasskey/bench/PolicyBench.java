package dev.glasskey.bench;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.format.OutputFormatFactory;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import org.openjdk.jmh.util.Statistics;

/** Times the evaluator with JMH, each figure in a JVM of its own. */
public final class PolicyBench {
    private final int rounds;
    private final Duration round;

    private PolicyBench(int rounds, Duration round) {
        this.rounds = rounds;
        this.round = round;
    }

    public static void run(int size, int rounds, Duration round, Report report) {
        // JMH starts its JVMs with this class path, and the jar that starts Glasskey holds only a loader.
        Path home = Objects.requireNonNull(
                Path.of(System.getProperty("java.class.path")).toAbsolutePath().getParent());
        System.setProperty(
                "java.class.path",
                Stream.of("app", "lib/main", "lib/boot")
                        .map(part -> home.resolve(part) + "/*")
                        .collect(Collectors.joining(File.pathSeparator)));
        System.setProperty("jmh.ignoreLock", "true");
        var bench = new PolicyBench(rounds, round);

        Statistics large = bench.sample("decide", size);
        Statistics scan = bench.sample("scan", size);
        report.add(
                "decision, p99",
                large.getPercentile(99),
                "us",
                50,
                Map.of(
                        "median",
                        large.getPercentile(50),
                        "scan median",
                        scan.getPercentile(50),
                        "scan p99",
                        scan.getPercentile(99)));
        Statistics small = bench.sample("decide", size / 10);
        for (int percent : List.of(50, 99)) {
            report.add(
                    "decision against a tenth of the size, p" + percent,
                    large.getPercentile(percent) / small.getPercentile(percent),
                    "x",
                    2,
                    Map.of("whole us", large.getPercentile(percent), "tenth us", small.getPercentile(percent)));
        }
        Statistics grant = bench.sample("grant", size);
        report.add(
                "one more grant in the snapshot, p99",
                grant.getPercentile(99),
                "us",
                50,
                Map.of("median", grant.getPercentile(50)));
        Statistics reload = measure(options("reload", size)
                .mode(Mode.SingleShotTime)
                .timeUnit(TimeUnit.SECONDS)
                .warmupIterations(0)
                .measurementIterations(rounds));
        report.add("reload, slowest", reload.getMax(), "s", 2, Map.of("median", reload.getPercentile(50)));
    }

    private Statistics sample(String trial, int size) {
        TimeValue time = TimeValue.milliseconds(round.toMillis());
        return measure(options(trial, size)
                .mode(Mode.SampleTime)
                .timeUnit(TimeUnit.MICROSECONDS)
                .warmupIterations(rounds)
                .warmupTime(time)
                .measurementIterations(rounds)
                .measurementTime(time));
    }

    private static ChainedOptionsBuilder options(String trial, int size) {
        return new OptionsBuilder()
                .include(PolicyTrials.class.getName() + "." + trial + "$")
                .param("size", String.valueOf(size))
                .forks(1)
                .jvmArgs("-XX:+UseSerialGC")
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT);
    }

    private static Statistics measure(ChainedOptionsBuilder options) {
        try {
            // What a forked JVM prints must not get into the figures on stdout.
            return new Runner(options.build(), OutputFormatFactory.createFormatInstance(System.err, VerboseMode.SILENT))
                    .runSingle()
                    .getPrimaryResult()
                    .getStatistics();
        } catch (RunnerException e) {
            Throwable[] inFork =
                    e.getCause() == null ? new Throwable[0] : e.getCause().getSuppressed();
            throw new Refusal(
                    Code.FAILED,
                    "The benchmark failed: " + Refusal.causeOf(inFork.length > 0 ? inFork[0] : e) + ".",
                    "");
        }
    }
}
