package dev.glasskey.verb;

import dev.glasskey.explain.Explanations;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Trace;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Role;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "why", description = "Show the whole trace of a denial.")
public final class WhyVerb extends Verb<Explanations.Denial> {
    @Parameters(paramLabel = "TOKEN", description = "The token that the denied person was given.")
    public String token;

    @Given
    Explanations explanations;

    @Override
    Set<Role> audience() {
        return Set.of(Role.AUDITOR);
    }

    @Override
    Explanations.Denial run(Caller caller) {
        return explanations.why(Id.parse(token));
    }

    @Override
    String text(Explanations.Denial denial, Instant now) {
        var table = new Table()
                .fact("when", Durations.moment(denial.time(), now))
                .fact("who", denial.person() + ", from " + denial.address() + " with " + denial.key())
                .fact(
                        "tried",
                        denial.target() == null
                                ? null
                                : Objects.requireNonNullElse(denial.request(), String.valueOf(denial.use())) + " on "
                                        + Resource.place(
                                                Objects.requireNonNullElse(denial.login(), ""), denial.target()))
                .fact("command", denial.command())
                .fact("requested", denial.group())
                .fact("verb", denial.verb())
                .fact("denied", "[" + denial.code() + "] " + denial.cause())
                .fact("policy", denial.policy());
        return withTrace(table, denial.trace());
    }

    static String withTrace(Table facts, @Nullable Trace trace) {
        if (trace == null) {
            return facts.toString();
        }
        facts.fact("lock", trace.lock())
                .fact("room", trace.room())
                .fact("device", trace.device())
                .fact("groups", trace.groups().isEmpty() ? "none" : String.join(", ", trace.groups()));
        trace.grants()
                .forEach(held -> facts.fact(
                        "holds",
                        held.group() + " by " + held.id() + ", until "
                                + held.expires().truncatedTo(ChronoUnit.SECONDS)));
        facts.fact("could request", trace.requestable().isEmpty() ? null : String.join(" or ", trace.requestable()));
        var steps = new Table().row("RULE", "AT", "THEN", "RESULT");
        trace.steps().forEach(step -> steps.row(step.rule(), step.place(), step.then(), step.result()));
        return facts
                + (trace.steps().isEmpty() ? "" : "\n" + steps)
                + (trace.omitted() == 0 ? "" : trace.omitted() + " more rules for the target did not match.\n");
    }
}
