package dev.glasskey.cli;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Segments;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.verb.FilterOptions;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "audit",
        description = {
            "Print the journal as JSON Lines, and then the imported ones.",
            "Filters add up. It does not check the records: `verify` does."
        })
final class AuditCommand extends LocalCommand {

    private static final int LINES_BETWEEN_CHECKS = 1024;

    @Mixin
    DataOptions data;

    @Mixin
    FilterOptions filters;

    @Option(
            names = "--kind",
            paramLabel = "KIND",
            split = ",",
            description = "Such as session.started, or session for all of its kinds.")
    List<String> kinds = List.of();

    @Option(names = "--peers", description = "Then also this node's copies of the other nodes' journals.")
    boolean peers;

    @Override
    void run(PrintWriter out) throws IOException {
        Predicate<Entry> wanted = filters.filter(kinds, Clock.systemUTC().instant());
        var unreadable = new ArrayList<String>();
        for (DataDirectory each :
                peers ? data.directory().withPeers() : data.directory().withImports()) {
            Segments.readAll(each.journal(), line -> {
                line.entry().filter(wanted).ifPresent(entry -> out.println(Json.write(entry.json())));
                if (line.entry().isEmpty() && line.whole() && unreadable.isEmpty()) {
                    unreadable.add(line.place());
                }
                if (line.number() % LINES_BETWEEN_CHECKS == 0 && out.checkError()) {
                    throw new IOException("no one reads the output any more");
                }
            });
        }
        if (!unreadable.isEmpty()) {
            throw new Refusal(
                    Code.BAD_DATA,
                    unreadable.get(0) + " is not a journal record, and was left out.",
                    "Run `glasskey verify`.");
        }
    }
}
