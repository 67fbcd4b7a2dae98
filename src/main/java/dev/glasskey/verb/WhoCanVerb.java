package dev.glasskey.verb;

import dev.glasskey.explain.Answer;
import dev.glasskey.explain.Explanations;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "who-can", description = "List who can reach a target, and who could ask to.")
public final class WhoCanVerb extends QuestionVerb<List<Answer>> {
    @Parameters(paramLabel = "[LOGIN@]TARGET", description = "By default as each of its logins.")
    public String route;

    @Given
    Explanations explanations;

    @Override
    List<Answer> run(Caller caller) {
        return explanations.whoCan(options.about(route, snapshots.now()));
    }

    @Override
    String text(List<Answer> answers, Instant now) {
        var table = new Table().row("PERSON", "LOGIN", "ACCESS", "USE", "BY", "FROM");
        answers.forEach(answer -> table.row(
                answer.person(),
                answer.login(),
                answer.access(),
                answer.action(),
                answer.groups() != null
                        ? "asking for " + String.join(" or ", answer.groups())
                        : answer.rule() == null
                                ? answer.grant()
                                : "rule " + answer.rule() + (answer.grant() == null ? "" : ", grant " + answer.grant()),
                answer.from()));
        return (answers.isEmpty() ? "No one, by the rules.\n" : table.toString())
                + "Any responder can also break the glass.\n";
    }
}
