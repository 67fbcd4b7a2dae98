package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "help", description = "List the verbs, or explain one.")
public final class HelpVerb extends Verb<List<HelpVerb.Topic>> {
    @Parameters(paramLabel = "VERB", arity = "0..1", description = "The verb to explain.")
    public @Nullable String verb;

    public record Topic(String verb, String summary, String usage) {}

    @Override
    List<Topic> run(Caller caller) {
        return (verb == null ? Verbs.names() : Set.of(verb))
                .stream()
                        .map(name -> new Topic(name, Verbs.summary(name), Verbs.usage(name)))
                        .toList();
    }

    @Override
    String text(List<Topic> topics, Instant now) {
        if (verb != null) {
            return topics.get(0).usage();
        }
        var table = new Table();
        topics.forEach(topic -> table.row("  " + topic.verb(), topic.summary()));
        return """
                ssh TARGET@BASTION [COMMAND]        a target, as its default login
                ssh LOGIN@TARGET@BASTION [COMMAND]  as that login
                ssh glasskey@BASTION                the approval screen
                ssh glasskey@BASTION VERB ...       one of these; each takes --json and --help

                """ + table;
    }
}
