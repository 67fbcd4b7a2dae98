package dev.glasskey.drill;

import dev.glasskey.text.Reasons;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** How one run of a drill went, step by step. */
public record Result(String drill, Outcome outcome, Instant started, List<Step> steps) {
    /** A run with a step that was not tried is incomplete, and never passed. */
    public enum Outcome {
        PASSED,
        NOT_TRIED,
        INCOMPLETE,
        FAILED;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** {@code cure} says what to do about a step that did not pass. */
    public record Step(
            String name,
            Outcome outcome,
            String detail,
            @Nullable String cure,
            long millis) {
        public String sentence() {
            return name + ": " + detail + (cure == null ? "" : " " + cure);
        }
    }

    static Result of(String drill, Instant started, List<Step> steps) {
        Outcome worst =
                steps.stream().map(Step::outcome).max(Comparator.naturalOrder()).orElse(Outcome.NOT_TRIED);
        return new Result(drill, worst == Outcome.NOT_TRIED ? Outcome.INCOMPLETE : worst, started, List.copyOf(steps));
    }

    /** The first of the worst steps, short enough for an alert. */
    public String summary() {
        List<Step> worst = steps.stream()
                .filter(step -> step.outcome() == (outcome == Outcome.FAILED ? Outcome.FAILED : Outcome.NOT_TRIED))
                .toList();
        if (worst.isEmpty()) {
            return "All " + steps.size() + " steps passed.";
        }
        String text = (worst.size() > 1 ? worst.size() + " steps, first " : "Step ")
                + Visible.inert(worst.get(0).sentence());
        return text.substring(0, Math.min(text.length(), Reasons.REASON_LENGTH));
    }
}
