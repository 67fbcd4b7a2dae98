package dev.glasskey.verb;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.bastion.Visit;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.policy.Caller;
import dev.glasskey.search.Csv;
import dev.glasskey.search.Events;
import dev.glasskey.search.Gist;
import dev.glasskey.search.Page;
import dev.glasskey.search.Search;
import dev.glasskey.site.Role;
import dev.glasskey.text.Json;
import dev.glasskey.text.Table;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "audit",
        description = {"Search the journal, newest first.", "Checkpoints are left out unless --kind names them."})
public final class AuditVerb extends Verb<AuditVerb.Asked> {
    @Mixin
    public FilterOptions filters = new FilterOptions();

    @Option(
            names = "--kind",
            paramLabel = "KIND",
            split = ",",
            description = "Such as session.started, or session for all of its kinds.")
    public List<String> kinds = List.of();

    @Option(
            names = "--search",
            paramLabel = "WORDS",
            parameterConsumer = ReasonWords.class,
            description = "Whole words in a command, path, reason, ticket, note or cause.")
    public @Nullable String words;

    @Option(names = "--page", paramLabel = "NEXT", description = "What the page before gave as its next.")
    public @Nullable String page;

    @SshOnly
    @Option(names = "--csv", description = "Print all that matches as CSV. That you did is journaled.")
    boolean csv;

    @Given
    Events events;

    /** A question that the caller may put, to be answered as one page or as an export. */
    public record Asked(Events events, Caller auditor, Search search) {
        public Page<Entry> page() {
            return events.page(auditor, search, Events.PAGE);
        }

        public Page<JsonNode> records() {
            Page<Entry> page = page();
            return new Page<>(page.items().stream().map(Entry::json).toList(), page.next(), page.behind());
        }

        public Download csv() {
            Iterator<Entry> entries = events.export(auditor, search);
            return out -> Csv.write(entries, out);
        }
    }

    public void read(Function<String, @Nullable String> parameters) {
        new VerbParameters(this).read(parameters);
    }

    @Override
    Set<Role> audience() {
        return Set.of(Role.AUDITOR);
    }

    @Override
    Asked run(Caller caller) {
        return new Asked(events, caller, Search.of(filters.filter(kinds, snapshots.now()), words, page));
    }

    @Override
    void serve(Visit visit) {
        Asked asked = run(visit.caller());
        if (csv) {
            download(visit, asked.csv());
        } else {
            visit.screen().print(json ? Json.write(asked.records()) + "\n" : text(asked, snapshots.now()));
        }
    }

    @Override
    String text(Asked asked, Instant now) {
        Page<Entry> found = asked.page();
        var table = new Table().row("TIME", "KIND", "PERSON", "TARGET", "WHAT");
        found.items()
                .forEach(each -> table.row(
                        each.text(Field.TIME),
                        each.text(Field.KIND),
                        each.optional(Field.PERSON),
                        each.optional(Field.TARGET),
                        Visible.shortened((Gist.subject(each) + "  " + Gist.remark(each)).strip())));
        return (found.items().isEmpty() ? "No record matches.\n" : table.toString()) + footer(found);
    }

    static String footer(Page<?> page) {
        return (page.next() == null ? "" : "For older ones, add: --page " + page.next() + "\n")
                + (page.behind() ? "The index has yet to take in the newest records.\n" : "");
    }
}
