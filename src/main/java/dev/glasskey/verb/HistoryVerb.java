package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.search.Page;
import dev.glasskey.search.Past;
import dev.glasskey.search.Replays;
import dev.glasskey.search.Search;
import dev.glasskey.text.Table;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "history",
        description = {
            "List past sessions, or search their commands and output.",
            "You see your own, and your team's in breakglass. An auditor sees all."
        })
public final class HistoryVerb extends Verb<Page<Past>> {
    @Mixin
    public FilterOptions filters = new FilterOptions();

    @Option(
            names = "--search",
            paramLabel = "WORDS",
            parameterConsumer = ReasonWords.class,
            description = "Whole words that stand together, in any case.")
    public @Nullable String words;

    @Option(names = "--page", paramLabel = "NEXT", description = "What the page before gave as its next.")
    public @Nullable String page;

    @Given
    Replays replays;

    public void read(Function<String, @Nullable String> parameters) {
        new VerbParameters(this).read(parameters);
    }

    @Override
    Page<Past> run(Caller caller) {
        return replays.find(caller, Search.of(filters.filter(List.of(), snapshots.now()), words, page));
    }

    @Override
    String text(Page<Past> found, Instant now) {
        var table = new Table().row("ID", "STARTED", "PERSON", "WHERE", "END", words == null ? "WHAT" : "MATCH");
        found.items()
                .forEach(each -> table.row(
                        each.id(),
                        each.started().truncatedTo(ChronoUnit.SECONDS),
                        each.person(),
                        each.login() + "@" + each.target(),
                        each.ending(),
                        each.match() != null
                                ? each.match().text()
                                : Visible.shortened(Objects.requireNonNullElse(each.command(), each.use()))));
        return (found.items().isEmpty() ? "No session matches.\n" : table.toString()) + AuditVerb.footer(found);
    }
}
