package dev.glasskey.cli;

import dev.glasskey.bench.ConsoleBench;
import dev.glasskey.bench.Report;
import dev.glasskey.bench.SshBench;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "bench",
        description = "Run a benchmark on loopback.",
        synopsisSubcommandLabel = "BENCHMARK",
        subcommands = {
            BenchCommand.Ssh.class,
            BenchCommand.Pages.class,
            PolicyBenchCommand.class,
            ProxyBenchCommand.class,
            ClusterBenchCommand.class,
            MineBenchCommand.class
        })
final class BenchCommand {
    @Command(
            name = "ssh",
            description = {
                "Measure direct SSH, OpenSSH ProxyJump and Glasskey in one run.",
                "It needs OpenSSH's client and server, and a JDK."
            })
    static final class Ssh extends LocalCommand {
        @Option(
                names = "--only",
                paramLabel = "PART",
                split = ",",
                description = "Some of login, transfer, echo, approval, sessions and start.")
        Set<SshBench.Part> parts = EnumSet.allOf(SshBench.Part.class);

        @Option(
                names = "--warm-ups",
                paramLabel = "N",
                defaultValue = "30",
                description = "Untimed logins through the node first. By default ${DEFAULT-VALUE}.")
        int warmUps;

        @Option(
                names = "--rounds",
                paramLabel = "N",
                defaultValue = "15",
                description = "Logins and approvals each way, and hundreds of keystrokes. By default ${DEFAULT-VALUE}.")
        int rounds;

        @Option(
                names = "--transfers",
                paramLabel = "N",
                defaultValue = "3",
                description = "Transfers each way. By default ${DEFAULT-VALUE}.")
        int transfers;

        @Option(
                names = "--size",
                paramLabel = "SIZE",
                defaultValue = "1GiB",
                description = "Of each transfer. By default ${DEFAULT-VALUE}.")
        String size;

        @Option(
                names = "--sessions",
                paramLabel = "N",
                defaultValue = "1000",
                description = "Sessions to hold open. By default ${DEFAULT-VALUE}.")
        int sessions;

        @Mixin
        ProfileOption profile;

        @Option(names = "--json", description = "Print the figures as JSON, and the table on stderr.")
        boolean json;

        @Override
        void run(PrintWriter out) throws IOException, InterruptedException {
            if (warmUps < 0 || IntStream.of(rounds, transfers, sessions).anyMatch(count -> count < 1)) {
                throw new Refusal(
                        Code.USAGE,
                        "--rounds, --transfers and --sessions must be 1 or more, and --warm-ups 0 or more.",
                        "");
            }
            var report = new Report(json ? err() : out);
            List<String> javaOptions = profile.javaOptions();
            SshBench.run(
                    new SshBench.Plan(parts, warmUps, rounds, transfers, Sizes.parse(size), sessions, javaOptions),
                    report);
            if (json) {
                out.println(Json.write(report.figures()));
            }
        }
    }

    @Command(
            name = "console",
            description = {
                "Time the web console's lists, searches and replay on a long record.",
                "It needs OpenSSH's client, and 2 GiB of disk for a million events."
            })
    static final class Pages extends LocalCommand {
        @Option(
                names = "--events",
                paramLabel = "N",
                defaultValue = "1000000",
                description = "Events in the journal. By default ${DEFAULT-VALUE}.")
        int events;

        @Option(
                names = "--recording",
                paramLabel = "SIZE",
                defaultValue = "100MiB",
                description = "Of the longest recording. By default ${DEFAULT-VALUE}.")
        String recording;

        @Option(
                names = "--rounds",
                paramLabel = "N",
                defaultValue = "100",
                description = "Timed requests for each page. By default ${DEFAULT-VALUE}.")
        int rounds;

        @Option(names = "--json", description = "Print the figures as JSON, and the table on stderr.")
        boolean json;

        @Override
        void run(PrintWriter out) throws IOException, InterruptedException {
            if (events < 1 || rounds < 1 || Sizes.parse(recording) < 1) {
                throw new Refusal(Code.USAGE, "--events, --recording and --rounds must be 1 or more.", "");
            }
            var report = new Report(json ? err() : out);
            ConsoleBench.run(events, Sizes.parse(recording), rounds, report);
            if (json) {
                out.println(Json.write(report.figures()));
            }
        }
    }
}
