package dev.glasskey.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.StoredField;
import org.apache.lucene.search.Query;

/** The journals' records, by person, target, kind, id, time and words. */
public final class Events implements AutoCloseable {
    public static final int PAGE = 50;
    private static final int BATCH = 2000;
    private static final List<Field<?>> WORDED = List.of(
            Field.COMMAND,
            Field.TYPED,
            Field.PATH,
            Field.REASON,
            Field.NOTE,
            Field.CAUSE,
            Field.TICKET,
            Field.GROUP,
            Field.SECRET,
            Field.RULE);
    private static final List<Kind> VOTES = List.of(Kind.REQUEST_VOTED, Kind.REQUEST_APPROVED, Kind.REQUEST_DENIED);

    private final Journals journals;
    private final Index index;

    private final Function<Caller, Set<String>> namesOf;

    public Events(Journals journals) {
        this(journals, caller -> Set.of(caller.name()));
    }

    /** @param namesOf gives all the names of the human who is calling */
    public Events(Journals journals, Function<Caller, Set<String>> namesOf) {
        this.namesOf = namesOf;
        this.journals = journals;
        this.index = new Index(journals, "events", (writer, source, entry) -> writer.addDocument(document(entry)));
    }

    private static Document document(Entry entry) {
        // A search of sessions is for what ran, and not for the reason that every command of a grant repeats.
        boolean ran = entry.is(Kind.SESSION_STARTED) || entry.is(Kind.COMMAND_STARTED);
        String text = ran
                ? entry.text(Field.COMMAND)
                : WORDED.stream().map(entry::text).collect(Collectors.joining(" "));
        Document document =
                Queries.about(entry, Queries.place(entry.time(), entry.link().seq()), text);
        document.add(new StoredField("line", entry.line()));
        return document;
    }

    static Entry entry(Document document) {
        return Entry.parse(document.get("line").getBytes(UTF_8)).orElseThrow();
    }

    /** For auditors. Checkpoints are left out unless their kind is asked for, and so is what was said quietly of the auditor. */
    public Page<Entry> page(Caller auditor, Search search, int size) {
        Query query = Queries.except(
                Queries.of(search),
                Queries.all(
                        Queries.isAny("kind", List.of(Kind.APPROVAL_ESCALATED, Kind.APPROVAL_AUDITED)),
                        Queries.isAny("requester", namesOf.apply(auditor))));
        Index.Hits found = find(
                search.filter().kinds().isEmpty()
                        ? Queries.except(query, Queries.is("kind", Kind.JOURNAL_CHECKPOINT.toString()))
                        : query,
                size + 1);
        return Page.of(
                found.documents(),
                size,
                Queries::placeOf,
                all -> all.stream().map(Events::entry).toList(),
                found.behind());
    }

    /** Every page from this one on, fetched as they are used. The export is on the record before it begins. */
    public Iterator<Entry> export(Caller auditor, Search search) {
        Page<Entry> first = page(auditor, search, BATCH);
        if (first.behind()) {
            throw new Refusal(
                    Code.JOURNAL_UNAVAILABLE,
                    "The index is still reading the journal, so an export would lack records.",
                    "Try again shortly.");
        }
        journals.own().record(auditor.event(Kind.JOURNAL_EXPORTED));
        return new Iterator<>() {
            private Page<Entry> page = first;
            private int at;

            @Override
            public boolean hasNext() {
                if (at == page.items().size() && page.next() != null) {
                    page = page(auditor, search.after(Long.parseLong(page.next(), 16)), BATCH);
                    at = 0;
                }
                return at < page.items().size();
            }

            @Override
            public Entry next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                return page.items().get(at++);
            }
        };
    }

    /** The opening of a request and the steps that it took, oldest first. */
    public List<Entry> stepsOf(Id request) {
        var steps = new ArrayList<>(entries(
                Queries.all(
                        Queries.is("id", request.value()),
                        Queries.any(
                                Queries.isAny("kind", VOTES),
                                Queries.isAny(
                                        "kind",
                                        List.of(
                                                Kind.REQUEST_OPENED,
                                                Kind.REQUEST_CONFIRMED,
                                                Kind.REQUEST_LAPSED,
                                                Kind.REQUEST_WITHDRAWN)))),
                PAGE));
        // The index also finds them by the id of their session or breakglass.
        steps.removeIf(step -> !step.text(Field.REQUEST).equals(request.value()));
        Collections.reverse(steps);
        return steps;
    }

    /** This person's latest votes. */
    public List<Entry> votesOf(String person, int count) {
        return entries(
                Queries.except(
                        Queries.all(Queries.is("person", person), Queries.isAny("kind", VOTES)),
                        Queries.is("requester", person)),
                count);
    }

    /** The commands that a person ran on a target, or was denied there, before a moment. Newest first. */
    public List<Entry> commandsBefore(String person, String target, Instant moment, int count) {
        return entries(
                Queries.all(
                        Queries.is("target", target),
                        Queries.before(Queries.place(moment, 0)),
                        Queries.any(
                                Queries.all(
                                        Queries.is("person", person),
                                        Queries.is("kind", Kind.COMMAND_STARTED.toString())),
                                Queries.all(
                                        Queries.is("requester", person),
                                        Queries.is("kind", Kind.REQUEST_DENIED.toString())))),
                count);
    }

    List<Entry> entries(Query query, int count) {
        return find(query, count).documents().stream().map(Events::entry).toList();
    }

    Index.Hits find(Query query, int count) {
        return index.find(query, count);
    }

    /** Takes in new records in the background, so that a search seldom has any to wait for. */
    public void follow() {
        var unused = index.follow(true);
    }

    @Override
    public void close() {
        index.close();
    }
}
