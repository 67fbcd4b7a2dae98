package dev.glasskey.cli;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Segments;
import dev.glasskey.site.Glob;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Clock;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.TemporalAccessor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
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
    private static final List<String> PEOPLE = List.of("person", "requester", "responder", "owner", "approvers");
    private static final List<String> IDS = List.of("session", "request", "grant", "breakglass", "connection");
    private static final int LINES_BETWEEN_CHECKS = 1024;

    @Mixin
    DataOptions data;

    @Option(names = "--person", paramLabel = "NAME", description = "What this person did, asked for or approved.")
    @Nullable
    String person;

    @Option(names = "--target", paramLabel = "NAME", description = "On this target. It may hold * and ?.")
    @Nullable
    String target;

    @Option(
            names = "--kind",
            paramLabel = "KIND",
            split = ",",
            description = "Such as session.started, or session for all of its kinds.")
    List<String> kinds = List.of();

    @Option(names = "--id", paramLabel = "ID", description = "About this session, request, grant or breakglass.")
    @Nullable
    String id;

    @Option(
            names = "--since",
            paramLabel = "TIME",
            description =
                    "From this time on: 2026-03-01T09:00Z, a date, or how long ago, as in 2h. With no zone it is UTC.")
    @Nullable
    String since;

    @Option(names = "--until", paramLabel = "TIME", description = "Before this time.")
    @Nullable
    String until;

    @Override
    void run(PrintWriter out) throws IOException {
        Predicate<Entry> wanted = filter(Clock.systemUTC().instant());
        var unreadable = new ArrayList<String>();
        for (DataDirectory each : data.directory().withImports()) {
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

    private Predicate<Entry> filter(Instant now) {
        Predicate<Entry> all = entry -> true;
        if (person != null) {
            all = all.and(holds(PEOPLE, person));
        }
        if (id != null) {
            all = all.and(holds(IDS, Id.parse(id).value()));
        }
        if (target != null) {
            Glob glob = Glob.of(target);
            all = all.and(entry -> !entry.text("target").isEmpty() && glob.matches(entry.text("target")));
        }
        if (!kinds.isEmpty()) {
            Set<String> names = kinds.stream().flatMap(AuditCommand::kindsUnder).collect(Collectors.toSet());
            all = all.and(entry -> names.contains(entry.text("kind")));
        }
        if (since != null) {
            Instant from = moment(since, now);
            all = all.and(entry -> !entry.time().isBefore(from));
        }
        if (until != null) {
            Instant to = moment(until, now);
            all = all.and(entry -> entry.time().isBefore(to));
        }
        return all;
    }

    private static Predicate<Entry> holds(List<String> fields, String value) {
        return entry -> fields.stream()
                .map(entry.json()::path)
                .flatMap(node -> node.isArray() ? node.valueStream() : Stream.of(node))
                .anyMatch(node -> node.asText().equalsIgnoreCase(value));
    }

    private static Stream<String> kindsUnder(String typed) {
        List<String> all = Arrays.stream(Kind.values()).map(Kind::toString).toList();
        List<String> found = all.stream()
                .filter(kind -> kind.equals(typed) || kind.startsWith(typed + "."))
                .toList();
        if (found.isEmpty()) {
            throw new Refusal(
                    Code.USAGE,
                    "No event is of the kind " + Visible.quoted(typed) + ".",
                    Spelling.suggest(typed, all, "The kinds are: " + String.join(", ", all) + "."));
        }
        return found.stream();
    }

    static Instant moment(String text, Instant now) {
        try {
            if (!text.matches("\\d{4}-.*")) {
                return now.minus(Durations.parse(text));
            }
            String full = text.length() == 10 ? text + "T00:00" : text.replace(' ', 'T');
            TemporalAccessor parsed =
                    DateTimeFormatter.ISO_DATE_TIME.parseBest(full, OffsetDateTime::from, LocalDateTime::from);
            return parsed instanceof OffsetDateTime zoned
                    ? zoned.toInstant()
                    : LocalDateTime.from(parsed).toInstant(ZoneOffset.UTC);
        } catch (DateTimeException | Refusal e) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " is not a time.",
                    "Write it like 2026-03-01T09:00Z, 2026-03-01 or 2h.");
        }
    }
}
