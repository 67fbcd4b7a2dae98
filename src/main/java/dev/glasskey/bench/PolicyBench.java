package dev.glasskey.bench;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Times the evaluator with JMH, each figure in a JVM of its own. */
public final class PolicyBench {
    private final Class<?> jmh;
    private final int rounds;
    private final Duration round;

    private PolicyBench(Class<?> jmh, int rounds, Duration round) {
        this.jmh = jmh;
        this.rounds = rounds;
        this.round = round;
    }

    public static void run(int size, int rounds, Duration round, Report report) {
        ClassLoader usual = Thread.currentThread().getContextClassLoader();
        try (var loader = new URLClassLoader(useClassPathWithJmh(), ClassLoader.getPlatformClassLoader())) {
            Thread.currentThread().setContextClassLoader(loader);
            new PolicyBench(loader.loadClass(PolicyBench.class.getPackageName() + ".JmhTrials"), rounds, round)
                    .measure(size, report);
        } catch (IOException | ReflectiveOperationException e) {
            throw new Refusal(
                    Code.FAILED,
                    "The benchmark failed: "
                            + (e instanceof InvocationTargetException inTrial
                                    ? inTrial.getTargetException().getMessage()
                                    : Refusal.causeOf(e))
                            + ".",
                    "");
        } finally {
            Thread.currentThread().setContextClassLoader(usual);
        }
    }

    /** JMH starts its JVMs with the property's class path, and the jar that starts Glasskey holds only a loader. */
    private static URL[] useClassPathWithJmh() throws IOException {
        Path home = Objects.requireNonNull(
                Path.of(System.getProperty("java.class.path")).toAbsolutePath().getParent());
        var jars = new ArrayList<URL>();
        List<Path> folders = Stream.of("app", "lib/main", "lib/boot", "bench")
                .map(home::resolve)
                .toList();
        for (Path folder : folders) {
            for (Path jar : DurableFiles.list(folder, ".jar")) {
                jars.add(jar.toUri().toURL());
            }
        }
        System.setProperty(
                "java.class.path",
                folders.stream().map(folder -> folder + "/*").collect(Collectors.joining(File.pathSeparator)));
        System.setProperty("jmh.ignoreLock", "true");
        return jars.toArray(URL[]::new);
    }

    private void measure(int size, Report report) throws ReflectiveOperationException {
        DoubleUnaryOperator large = sample("decide", size);
        DoubleUnaryOperator scan = sample("scan", size);
        report.add(
                "decision, p99",
                large.applyAsDouble(99),
                "us",
                50,
                Map.of(
                        "median",
                        large.applyAsDouble(50),
                        "scan median",
                        scan.applyAsDouble(50),
                        "scan p99",
                        scan.applyAsDouble(99)));
        DoubleUnaryOperator small = sample("decide", size / 10);
        for (int percent : List.of(50, 99)) {
            report.add(
                    "decision against a tenth of the size, p" + percent,
                    large.applyAsDouble(percent) / small.applyAsDouble(percent),
                    "x",
                    2,
                    Map.of("whole us", large.applyAsDouble(percent), "tenth us", small.applyAsDouble(percent)));
        }
        DoubleUnaryOperator grant = sample("grant", size);
        report.add(
                "one more grant in the snapshot, p99",
                grant.applyAsDouble(99),
                "us",
                50,
                Map.of("median", grant.applyAsDouble(50)));
        var reload = (DoubleUnaryOperator)
                jmh.getMethod("once", String.class, int.class, int.class).invoke(null, "reload", size, rounds);
        report.add("reload, slowest", reload.applyAsDouble(100), "s", 2, Map.of("median", reload.applyAsDouble(50)));
    }

    /** Gives the trial's percentiles. */
    private DoubleUnaryOperator sample(String trial, int size) throws ReflectiveOperationException {
        return (DoubleUnaryOperator) jmh.getMethod("sample", String.class, int.class, int.class, Duration.class)
                .invoke(null, trial, size, rounds, round);
    }
}
