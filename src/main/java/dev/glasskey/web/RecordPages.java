package dev.glasskey.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.drill.Readiness;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.mining.advice.Advice;
import dev.glasskey.search.Gist;
import dev.glasskey.search.Page;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.verb.AdviceVerb;
import dev.glasskey.verb.AuditVerb;
import dev.glasskey.verb.ReadinessVerb;
import dev.glasskey.verb.SignalsVerb;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Signals, readiness and the journal. */
final class RecordPages {
    private static final List<String> KINDS = Arrays.stream(Kind.values())
            .map(Kind::toString)
            .flatMap(kind -> Stream.of(kind.replaceFirst("\\..*", ""), kind))
            .distinct()
            .sorted()
            .toList();

    private RecordPages() {}

    public record Row(
            Instant time,
            String kind,
            String person,
            String target,
            String subject,
            String remark,
            @Nullable String link,
            Map<String, String> fields) {
        static Row of(Entry entry) {
            var fields = new LinkedHashMap<String, String>();
            entry.json()
                    .properties()
                    .forEach(field -> fields.put(
                            field.getKey(),
                            field.getValue().isValueNode() ? field.getValue().asText() : Json.write(field.getValue())));
            String link = entry.text(Field.KIND).startsWith("request.") && entry.has(Field.REQUEST)
                    ? "/requests/" + entry.text(Field.REQUEST)
                    : entry.has(Field.SESSION)
                            ? "/sessions/" + entry.text(Field.SESSION)
                            : entry.has(Field.BREAKGLASS) && !entry.has(Field.DRILL)
                                    ? "/reviews/" + entry.text(Field.BREAKGLASS)
                                    : null;
            return new Row(
                    entry.time(),
                    entry.text(Field.KIND),
                    entry.text(Field.PERSON),
                    entry.text(Field.TARGET),
                    Gist.subject(entry),
                    Gist.remark(entry),
                    link,
                    fields);
        }
    }

    static void add(Routes routes, Streams streams) {
        routes.page("/advice", x -> {
            Advice advice = x.call(new AdviceVerb());
            x.page("advice", "advice", advice, "lines", advice.patch().lines().toList());
        });
        routes.page(
                "/advice/patch",
                x -> streams.download(x, "site.patch", "text/plain; charset=utf-8", () -> {
                    byte[] patch = x.call(new AdviceVerb()).patch().getBytes(UTF_8);
                    return out -> out.write(patch);
                }));
        routes.page("/signals", x -> x.page("signals", "week", x.call(new SignalsVerb())));
        routes.page(
                "/signals/digest",
                x -> streams.download(x, "digest.md", "text/markdown; charset=utf-8", () -> {
                    byte[] markdown = x.call(new SignalsVerb()).markdown().getBytes(UTF_8);
                    return out -> out.write(markdown);
                }));
        routes.page("/readiness", x -> {
            Readiness.Report report = x.call(new ReadinessVerb());
            var proofs = new LinkedHashMap<String, List<Readiness.Proof>>();
            proofs.put("Rooms", report.rooms());
            proofs.put("Responders", report.responders());
            proofs.put("Targets", report.targets());
            x.page("readiness", "report", report, "proofs", proofs, "plot", Plot.of(report.timeToAccess()));
        });
        routes.page("/audit", RecordPages::audit);
        routes.ownPage(
                "/audit/csv",
                x -> streams.download(
                        x,
                        "journal.csv",
                        "text/csv; charset=utf-8",
                        () -> new AuditVerb().whileAllowed(x.desk, x.caller(), asked(x).csv())));
    }

    private static AuditVerb.Asked asked(Exchange x) {
        return x.callWithForm(new AuditVerb());
    }

    private static void audit(Exchange x) {
        Page<Entry> found = new Page<>(List.of(), null, false);
        try {
            found = asked(x).page();
        } catch (Refusal refusal) {
            if (!new AuditVerb().admits(x.desk, x.caller())) {
                throw refusal;
            }
            x.refuse(refusal);
        }
        x.page(
                "audit",
                "found",
                found,
                "rows",
                found.items().stream().map(Row::of).toList(),
                "kinds",
                KINDS,
                "older",
                x.link("/audit", found.next()),
                "newest",
                x.link("/audit", null),
                "csv",
                x.link("/audit/csv", null));
    }
}
