package dev.glasskey.verb;

import dev.glasskey.drill.Readiness;
import dev.glasskey.drill.Run;
import dev.glasskey.drill.Timing;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiConsumer;
import picocli.CommandLine.Command;

@Command(
        name = "readiness",
        description = "Say when each room, target and responder was last proved, and what needs attention.")
public final class ReadinessVerb extends Verb<Readiness.Report> {
    private static final int TIMINGS_SHOWN = 10;

    @Given
    Readiness readiness;

    @Override
    Readiness.Report run(Caller caller) {
        return readiness.report(caller);
    }

    @Override
    String text(Readiness.Report report, Instant now) {
        var table = new Table().fact("WARNING", report.tooFewResponders() ? "too few responders have a key" : null);
        BiConsumer<String, List<Readiness.Proof>> proofs = (kind, all) -> all.forEach(proof -> table.row(
                kind,
                proof.name(),
                proof.proved() == null ? "NEVER proved" : "proved " + Durations.moment(proof.proved(), now)));
        proofs.accept("room", report.rooms());
        proofs.accept("target", report.targets());
        proofs.accept("responder", report.responders());
        report.secrets().forEach(secret -> table.row("secret", secret.name(), SecretsVerb.state(secret, now)));
        for (Readiness.Scenario drill : report.drills()) {
            Run last = drill.last();
            table.row(
                    "drill",
                    drill.name(),
                    last == null
                            ? "never run"
                            : last.outcome() + " " + Durations.moment(last.time(), now) + ". " + last.summary());
            Optional.ofNullable(drill.assignment())
                    .ifPresent(open -> table.row(
                            "", "", "with " + open.responder() + ", due " + Durations.moment(open.due(), now)));
            Optional.ofNullable(drill.next())
                    .ifPresent(next -> table.row("", "", "next " + Durations.moment(next, now)));
        }
        List<Timing> timings = report.timeToAccess();
        timings.stream()
                .skip(Math.max(0, timings.size() - TIMINGS_SHOWN))
                .forEach(timing -> table.row(
                        "time to access",
                        timing.kind(),
                        String.format(
                                Locale.ROOT,
                                "%.1f s for %s, %s",
                                timing.seconds(),
                                timing.responder(),
                                Durations.moment(timing.time(), now))));
        return table.toString();
    }
}
