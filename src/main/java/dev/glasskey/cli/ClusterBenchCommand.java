package dev.glasskey.cli;

import dev.glasskey.bench.ClusterBench;
import dev.glasskey.bench.Report;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.io.PrintWriter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "cluster",
        description = {
            "Time two nodes on PostgreSQL with many grants and a long record, and with a tenth of each.",
            "It needs PostgreSQL, OpenSSH's client, and 4 GiB of disk for each million events."
        })
final class ClusterBenchCommand extends LocalCommand {
    @Option(
            names = "--grants",
            paramLabel = "N",
            defaultValue = "100000",
            description = "Live grants. By default ${DEFAULT-VALUE}.")
    int grants;

    @Option(
            names = "--events",
            paramLabel = "N",
            defaultValue = "10000000",
            description = "Events in the record. By default ${DEFAULT-VALUE}.")
    int events;

    @Option(
            names = "--rounds",
            paramLabel = "N",
            defaultValue = "20",
            description = "Of each change. By default ${DEFAULT-VALUE}.")
    int rounds;

    @Option(names = "--json", description = "Print the figures as JSON, and the table on stderr.")
    boolean json;

    @Override
    void run(PrintWriter out) throws IOException, InterruptedException {
        if (grants < 10 || grants > 1_000_000 || events < 1000 || rounds < 1) {
            throw new Refusal(
                    Code.USAGE,
                    "--grants must be from 10 to 1000000, --events 1000 or more, and --rounds 1 or more.",
                    "");
        }
        var report = new Report(json ? err() : out);
        ClusterBench.run(grants, events, rounds, report);
        if (json) {
            out.println(Json.write(report.figures()));
        }
    }
}
