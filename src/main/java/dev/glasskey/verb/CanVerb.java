package dev.glasskey.verb;

import dev.glasskey.explain.Answer;
import dev.glasskey.explain.Explanations;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Resource;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "can", description = "Say whether a person can reach a target, and by which rule.")
public final class CanVerb extends QuestionVerb<Answer> {
    @Parameters(index = "0", paramLabel = "PERSON", description = "A person or a responder.")
    public String person;

    @Parameters(index = "1", paramLabel = "[LOGIN@]TARGET", description = "By default as its first login.")
    public String route;

    @Given
    Explanations explanations;

    @Override
    Answer run(Caller caller) {
        return explanations.can(person, options.about(route, snapshots.now()));
    }

    @Override
    String text(Answer answer, Instant now) {
        String verdict = switch (answer.access()) {
            case "deny" -> "no";
            case "request" -> "no, but can ask for " + String.join(" or ", Objects.requireNonNull(answer.groups()));
            case "depends" -> "that depends on the address: ask again with --from";
            case "approve" -> "yes, with a peer for each command";
            case "breakglass" -> "yes, in breakglass " + answer.grant();
            default -> "yes";
        };
        return WhyVerb.withTrace(
                new Table()
                        .fact(
                                "question",
                                answer.person() + ", " + answer.action() + " on "
                                        + Resource.place(answer.login(), answer.target()))
                        .fact("at", answer.at().truncatedTo(ChronoUnit.SECONDS))
                        .fact("from", answer.from())
                        .fact("answer", verdict)
                        .fact("rule", answer.rule())
                        .fact("cause", answer.cause()),
                answer.trace());
    }
}
