package dev.glasskey.cli;

import dev.glasskey.doctor.Doctor;
import dev.glasskey.doctor.Finding;
import dev.glasskey.site.Glob;
import dev.glasskey.site.Network;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Json;
import dev.glasskey.text.Table;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "doctor",
        description = {
            "Check a node's site, keys, clock, disk, database, certificates and rooms, and log in to each target without running anything.",
            "It says how to mend what it finds, changes nothing, and exits with 1 if a check failed. The node may be running."
        })
final class DoctorCommand extends LocalCommand {
    @Option(names = "--site", paramLabel = "DIR", required = true, description = "The site. Or GLASSKEY_SITE.")
    Path site;

    @Mixin
    DataOptions data;

    @Option(
            names = "--db",
            paramLabel = "JDBC-URL",
            description = "The node's PostgreSQL database, if it has one. Or GLASSKEY_DB.")
    @Nullable
    String database;

    @Mixin
    TlsOptions tls;

    @Option(names = "--from", paramLabel = "ADDRESS", description = "Fail unless this address is in a panic room.")
    List<String> from = List.of();

    @Option(names = "--target", paramLabel = "NAME", description = "Log in only to these targets. It may hold * and ?.")
    List<String> targets = List.of();

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            defaultValue = "2m",
            description = "Fail the checks that have not ended by then. By default ${DEFAULT-VALUE}.")
    String timeout;

    @Option(names = "--json", description = "Print the findings as JSON.")
    boolean json;

    private record Report(long failures, long warnings, List<Finding> findings) {}

    @Override
    void run(PrintWriter out) throws InterruptedException {
        List<Finding> findings = new Doctor(
                        site,
                        data.directory(),
                        database,
                        tls.files(),
                        from.stream().map(Network::one).toList(),
                        targets.stream().map(Glob::of).toList(),
                        Clock.systemUTC())
                .examine(Durations.parse(timeout));
        var report =
                new Report(count(findings, Finding.Verdict.FAILED), count(findings, Finding.Verdict.WARNING), findings);
        out.print(json ? Json.write(report) + "\n" : text(report));
        status = report.failures() == 0 ? 0 : 1;
    }

    private static long count(List<Finding> findings, Finding.Verdict verdict) {
        return findings.stream().filter(finding -> finding.verdict() == verdict).count();
    }

    private static String text(Report report) {
        var table = new Table();
        for (Finding finding : report.findings()) {
            table.row(
                    finding.verdict() == Finding.Verdict.FAILED ? "FAILED" : finding.verdict(),
                    finding.check() + (finding.subject() == null ? "" : " " + finding.subject()),
                    finding.message());
            if (finding.mend() != null) {
                table.row("", "", finding.mend());
            }
        }
        return table + "Failures: " + report.failures() + ", warnings: " + report.warnings() + ".\n";
    }
}
