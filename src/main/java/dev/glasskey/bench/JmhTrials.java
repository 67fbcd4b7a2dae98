package dev.glasskey.bench;

import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleUnaryOperator;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.format.OutputFormatFactory;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * Runs one of the {@link PolicyTrials} with JMH. {@link PolicyBench} loads it with JMH's jars, which are on no node's class
 * path, so it takes and gives only the JDK's own types.
 */
public final class JmhTrials {
    private JmhTrials() {}

    /** Gives the percentiles of a sampled trial, in microseconds. */
    public static DoubleUnaryOperator sample(String trial, int size, int rounds, Duration round) {
        TimeValue time = TimeValue.milliseconds(round.toMillis());
        return measure(options(trial, size)
                .mode(Mode.SampleTime)
                .timeUnit(TimeUnit.MICROSECONDS)
                .warmupIterations(rounds)
                .warmupTime(time)
                .measurementIterations(rounds)
                .measurementTime(time));
    }

    /** Gives the percentiles of a trial that is run once a round, cold, in seconds. */
    public static DoubleUnaryOperator once(String trial, int size, int rounds) {
        return measure(options(trial, size)
                .mode(Mode.SingleShotTime)
                .timeUnit(TimeUnit.SECONDS)
                .warmupIterations(0)
                .measurementIterations(rounds));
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

    private static DoubleUnaryOperator measure(ChainedOptionsBuilder options) {
        try {
            // What a forked JVM prints must not get into the figures on stdout.
            return new Runner(options.build(), OutputFormatFactory.createFormatInstance(System.err, VerboseMode.SILENT))
                    .runSingle()
                    .getPrimaryResult()
                    .getStatistics()::getPercentile;
        } catch (RunnerException e) {
            Throwable[] inFork =
                    e.getCause() == null ? new Throwable[0] : e.getCause().getSuppressed();
            throw new IllegalStateException(Refusal.causeOf(inFork.length > 0 ? inFork[0] : e), e);
        }
    }
}
