package dev.glasskey.doctor;

import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** What one check has found. */
final class CheckResults {
    private final String check;
    private final @Nullable String subject;
    private final List<Finding> findings = new CopyOnWriteArrayList<>();

    interface Step {
        void run() throws IOException;
    }

    CheckResults(String check, @Nullable String subject) {
        this.check = check;
        this.subject = subject;
    }

    void ok(String message) {
        findings.add(new Finding(Finding.Verdict.OK, check, subject, message, null));
    }

    void okUnlessFailed(String message) {
        if (findings.stream().noneMatch(finding -> finding.verdict() == Finding.Verdict.FAILED)) {
            ok(message);
        }
    }

    void warn(String message, String mend) {
        findings.add(new Finding(Finding.Verdict.WARNING, check, subject, message, mend));
    }

    void fail(String message, String mend) {
        findings.add(new Finding(Finding.Verdict.FAILED, check, subject, message, mend));
    }

    /** Notes the step's failure, with this advice unless it brings its own. */
    void attempt(Step step, String mend) {
        try {
            step.run();
        } catch (IOException | RuntimeException e) {
            Refusal refusal = Refusal.of(e);
            fail(refusal.why(), refusal.next().isEmpty() ? mend : refusal.next());
        }
    }

    /** What the check says after it was interrupted is left out, since it blames whatever it was waiting for. */
    List<Finding> cutShort(Duration limit) {
        return List.of(new Finding(
                Finding.Verdict.FAILED,
                check,
                subject,
                "The check did not end within " + Durations.format(limit) + ".",
                "See whether it hangs, or allow more time with --timeout."));
    }

    List<Finding> findings() {
        return findings.stream().distinct().toList();
    }
}
