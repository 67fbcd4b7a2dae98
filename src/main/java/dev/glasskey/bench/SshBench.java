package dev.glasskey.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.demo.Ports;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** Measures logins, transfers, echo and approval. The ways take turns within each round, so that noise falls on all alike. */
public final class SshBench {
    private static final int KEYSTROKES_A_ROUND = 100;
    private static final Duration BETWEEN_KEYS = Duration.ofMillis(5);

    private final SshTestbed testbed;
    private final Plan plan;
    private final Report report;

    public enum Part {
        LOGIN,
        TRANSFER,
        ECHO,
        APPROVAL,
        SESSIONS,
        START
    }

    /**
     * How much to measure.
     *
     * @param warmUps the logins through the node before any is timed
     */
    public record Plan(
            Set<Part> parts,
            int warmUps,
            int rounds,
            int transfers,
            long bytes,
            int sessions,
            List<String> javaOptions) {}

    private interface Trial {
        double millis(String way) throws IOException, InterruptedException;
    }

    private SshBench(SshTestbed testbed, Plan plan, Report report) {
        this.testbed = testbed;
        this.plan = plan;
        this.report = report;
    }

    public static void run(Plan plan, Report report) throws IOException, InterruptedException {
        try (var box = new Sandbox()) {
            new SshBench(new SshTestbed(box, plan.javaOptions()), plan, report).run();
        }
    }

    private void run() throws IOException, InterruptedException {
        String grant = testbed.grant();
        rounds(plan.warmUps(), List.of(SshTestbed.GLASSKEY), this::login);
        if (plan.parts().contains(Part.LOGIN)) {
            compare("ssh ... true", 0.70, plan.rounds(), this::login);
        }
        if (plan.parts().contains(Part.TRANSFER)) {
            try (var zeros = new RandomAccessFile(testbed.box.path("zeros").toFile(), "rw")) {
                zeros.setLength(plan.bytes());
            }
            compare(Sizes.format(plan.bytes()) + " download", 0.60, plan.transfers(), this::download);
            compare(Sizes.format(plan.bytes()) + " upload", 0.60, plan.transfers(), this::upload);
        }
        if (plan.parts().contains(Part.ECHO)) {
            echo();
        }
        if (plan.parts().contains(Part.APPROVAL)) {
            Map<String, Samples> times =
                    rounds(plan.rounds(), List.of(SshTestbed.GLASSKEY, SshTestbed.GATED), this::firstOutput);
            double unapproved = of(times, SshTestbed.GLASSKEY).median();
            double approved = of(times, SshTestbed.GATED).median();
            report.add(
                    "Approval to output, over an unapproved command",
                    approved / unapproved,
                    "x",
                    1.2,
                    Map.of("ms approved", approved, "ms unapproved", unapproved));
        }
        if (plan.parts().contains(Part.START)) {
            Map<String, Samples> times = rounds(plan.rounds(), List.of("sshd", "standby"), this::start);
            report.add(
                    "Standby's start to its SSH greeting, in 64 MiB",
                    of(times, "standby").median(),
                    "ms",
                    1500,
                    Map.of("ms sshd", of(times, "sshd").median()));
        }
        if (plan.parts().contains(Part.SESSIONS)) {
            new ManySessions(testbed).measure(plan.sessions(), grant, report);
        }
    }

    private void compare(String name, double goal, int count, Trial trial) throws IOException, InterruptedException {
        for (String variant : List.of("", SshTestbed.EQUAL)) {
            Map<String, Samples> times = rounds(count, SshTestbed.WAYS, way -> trial.millis(way + variant));
            report.add(
                    name + (variant.isEmpty() ? ", over stock ProxyJump" : ", with equal algorithms"),
                    of(times, SshTestbed.GLASSKEY).median()
                            / of(times, SshTestbed.JUMP).median(),
                    "x",
                    variant.isEmpty() ? goal : 1.0,
                    times.entrySet().stream()
                            .collect(Collectors.toMap(
                                    way -> "ms " + way.getKey(),
                                    way -> way.getValue().median())));
        }
    }

    private static Map<String, Samples> rounds(int count, List<String> ways, Trial trial)
            throws IOException, InterruptedException {
        var times = new HashMap<String, Samples>();
        for (int round = 0; round < count; round++) {
            for (String way : ways) {
                of(times, way).add(trial.millis(way));
            }
        }
        return times;
    }

    private static Samples of(Map<String, Samples> times, String way) {
        return times.computeIfAbsent(way, unused -> new Samples());
    }

    private double login(String way) throws IOException, InterruptedException {
        return time(testbed.ssh(way, "true"));
    }

    /** Both go from a sparse file to /dev/null, so that the cores are left to SSH. */
    private double download(String way) throws IOException, InterruptedException {
        return time(testbed.ssh("-n", way, "cat " + testbed.box.path("zeros"))
                .redirectOutput(ProcessBuilder.Redirect.DISCARD));
    }

    private double upload(String way) throws IOException, InterruptedException {
        return time(testbed.ssh(way, "cat > /dev/null")
                .redirectInput(testbed.box.path("zeros").toFile()));
    }

    private double time(ProcessBuilder program) throws IOException, InterruptedException {
        long start = System.nanoTime();
        testbed.output(program);
        return Samples.millisSince(start);
    }

    private void echo() throws IOException, InterruptedException {
        var terminals = new HashMap<String, Process>();
        for (String way : SshTestbed.WAYS) {
            Process terminal = testbed.box.start(testbed.ssh("-tt", way, "stty raw -echo; printf R; exec cat"));
            expect('R', terminal);
            terminals.put(way, terminal);
        }
        Map<String, Samples> times = rounds(plan.rounds() * KEYSTROKES_A_ROUND, SshTestbed.WAYS, way -> {
            Thread.sleep(BETWEEN_KEYS.toMillis());
            Process terminal = Objects.requireNonNull(terminals.get(way));
            long start = System.nanoTime();
            terminal.getOutputStream().write('k');
            terminal.getOutputStream().flush();
            expect('k', terminal);
            return Samples.millisSince(start);
        });
        terminals.values().forEach(Process::destroy);
        for (int percent : List.of(50, 99)) {
            report.add(
                    "Echo added over direct, " + (percent == 50 ? "median" : "p99"),
                    of(times, SshTestbed.GLASSKEY).percentile(percent)
                            - of(times, SshTestbed.DIRECT).percentile(percent),
                    "ms",
                    percent == 50 ? 1 : 5,
                    times.entrySet().stream()
                            .collect(Collectors.toMap(
                                    way -> "ms " + way.getKey(),
                                    way -> way.getValue().percentile(percent))));
        }
    }

    /** From the start of ssh, or for a gated command from the sending of the approval. */
    private double firstOutput(String way) throws IOException, InterruptedException {
        long start = System.nanoTime();
        Process command =
                testbed.box.start(testbed.ssh("-n", way, "printf R").redirectError(ProcessBuilder.Redirect.PIPE));
        if (way.equals(SshTestbed.GATED)) {
            String id = String.valueOf(command.errorReader(UTF_8).readLine()).replaceFirst(".* ", "");
            start = System.nanoTime();
            testbed.post("bob", "requests/" + id + "/approve", "");
        }
        expect('R', command);
        double millis = Samples.millisSince(start);
        command.waitFor();
        return millis;
    }

    /** The standby gets the compiler setting that the launcher gives it. */
    private double start(String server) throws IOException, InterruptedException {
        int port = Ports.free();
        ProcessBuilder program = server.equals("sshd")
                ? testbed.sshd("start", port)
                : Sandbox.glasskey(
                        List.of("-Xmx64m", "-XX:TieredStopAtLevel=1"),
                        "standby",
                        "--site",
                        testbed.box.site(),
                        "--data",
                        testbed.box.path("standby"),
                        "--keys",
                        testbed.box.data().keys(),
                        "--ssh",
                        Sandbox.HERE + ":" + port);
        long start = System.nanoTime();
        Process process = testbed.box.start(program.redirectError(ProcessBuilder.Redirect.DISCARD));
        SshTestbed.awaitGreeting(process, port);
        double millis = Samples.millisSince(start);
        process.destroy();
        process.waitFor();
        return millis;
    }

    private static void expect(char wanted, Process process) throws IOException {
        if (process.getInputStream().read() != wanted) {
            throw new IOException("a session did not print what it should");
        }
    }
}
