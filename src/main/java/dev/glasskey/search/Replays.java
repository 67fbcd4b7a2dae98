package dev.glasskey.search;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.recording.Playback;
import dev.glasskey.recording.Recordings;
import dev.glasskey.recording.Transcript;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;
import org.apache.lucene.document.Document;
import org.apache.lucene.search.MatchAllDocsQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermRangeQuery;

/** Past sessions. One is open to its own user and to auditors, and one in a breakglass also to the team that reviews it. */
public final class Replays implements AutoCloseable {
    private static final int PAGE = 25;

    /** A player reads a recording in many calls, which make one viewing. */
    private static final Duration ONE_VIEWING = Duration.ofMinutes(10);

    private final Snapshots snapshots;
    private final Journals journals;
    private final Events events;
    private final OutputIndex outputs;
    private final Map<List<Object>, Instant> viewings = new ConcurrentHashMap<>();

    /** Leave to read one recording. */
    public record Viewing(Past session, Recordings place) {
        public Playback play() throws IOException {
            return place.play(session.id());
        }
    }

    public Replays(Snapshots snapshots, Journals journals, Events events) {
        this.snapshots = snapshots;
        this.journals = journals;
        this.events = events;
        this.outputs = new OutputIndex(journals);
    }

    /** With words, one item for each command or passage of output that has them. */
    public Page<Past> find(Caller caller, Search search) {
        Query wanted = Queries.all(Queries.of(search), openTo(caller));
        Query started = Queries.is("kind", Kind.SESSION_STARTED.toString());
        if (search.words().isEmpty()) {
            Index.Hits found = events.find(Queries.all(wanted, started), PAGE + 1);
            return Page.of(found.documents(), PAGE, Queries::placeOf, all -> read(all, ""), found.behind());
        }

        Index.Hits commands = events.find(
                Queries.all(wanted, Queries.any(started, Queries.is("kind", Kind.COMMAND_STARTED.toString()))),
                PAGE + 1);
        Index.Hits printed = outputs.find(wanted, PAGE + 1);
        List<Document> both = Stream.concat(commands.documents().stream(), printed.documents().stream())
                .sorted(Comparator.comparingLong(Queries::placeOf).reversed())
                .toList();
        Page<Past> page = Page.of(
                both, PAGE, Queries::placeOf, all -> read(all, search.words()), commands.behind() || printed.behind());
        // A match shows a line of a recording, so searching is viewing. The words are left out: they may be a secret
        // that leaked.
        journals.own()
                .record(caller.event(Kind.RECORDING_SEARCHED)
                        .with(
                                Field.SESSIONS,
                                page.items().stream().map(Past::id).distinct().toList()));
        return page;
    }

    private List<Past> read(List<Document> found, String words) {
        List<String> ids = found.stream()
                .map(each -> each.get("line") == null
                        ? each.get("session")
                        : Events.entry(each).text(Field.SESSION))
                .toList();
        Map<String, Past> sessions = sessions(Queries.isAny("id", ids), ids.size());
        var items = new ArrayList<Past>();
        for (int at = 0; at < found.size(); at++) {
            Past session = sessions.get(ids.get(at));
            if (session != null) {
                (words.isEmpty()
                                ? Optional.of(session)
                                : match(found.get(at), session, words).map(session::with))
                        .ifPresent(items::add);
            }
        }
        // A gated command is on the record twice: as its session's, and as what was approved.
        var seen = new HashSet<List<Object>>();
        items.removeIf(item -> item.match() != null
                && item.command() != null
                && !seen.add(List.of(item.id(), item.match().in(), item.match().text())));
        return items;
    }

    private Optional<Past.Match> match(Document found, Past session, String words) {
        if (found.get("line") != null) {
            Entry entry = Events.entry(found);
            return Optional.of(Past.Match.of(
                    "command",
                    entry.text(Field.COMMAND),
                    words,
                    Duration.between(session.started(), entry.time()).toMillis()));
        }
        try (Playback playback = placeOf(session.id()).play(session.id())) {
            Transcript.Line line = OutputIndex.match(found, playback, words);
            return Optional.of(Past.Match.of("output", line.text(), words, line.millis()));
        } catch (IOException | Refusal gone) {
            return Optional.empty();
        }
    }

    private Map<String, Past> sessions(Query which, int count) {
        List<Entry> entries = events.entries(
                Queries.all(which, Queries.isAny("kind", List.of(Kind.SESSION_STARTED, Kind.SESSION_ENDED))),
                3 * count + 1);
        var ends = new HashMap<String, Entry>();
        var sessions = new HashMap<String, Past>();
        // A second end only seals a recording that was left open.
        entries.stream()
                .filter(entry -> entry.is(Kind.SESSION_ENDED))
                .forEach(end -> ends.merge(
                        end.text(Field.SESSION), end, BinaryOperator.minBy(Comparator.comparing(Entry::time))));
        entries.stream()
                .filter(entry -> entry.is(Kind.SESSION_STARTED))
                .forEach(start ->
                        sessions.put(start.text(Field.SESSION), Past.of(start, ends.get(start.text(Field.SESSION)))));
        return sessions;
    }

    public Past requireOpen(Id id, Caller caller) {
        Past session = sessions(Queries.all(Queries.is("id", id.value()), openTo(caller)), PAGE)
                .get(id.value());
        if (session == null) {
            throw new Refusal(
                    Code.NOT_FOUND,
                    "There is no session " + id + " that you may see.",
                    "`history` lists the ones that you may.");
        }
        return session;
    }

    /** Nothing can be read until the viewing is on the record. {@code how} is {@code replay} or {@code download}. */
    public Viewing view(Id id, Caller caller, String how) {
        Past session = requireOpen(id, caller);
        // A live recording stops short of what may be a secret's beginning, which would let its user test guesses.
        if (session.ended() == null
                && !journals.own().redactor().isIdle()
                && snapshots.evaluator().sameHuman(caller, new Caller(session.person(), "", caller.address()))) {
            throw new Refusal(
                    Code.STILL_OPEN,
                    "While a released secret is masked, you can read your own recording only once its session has ended.",
                    "");
        }
        var viewing = new Viewing(session, placeOf(id));
        Instant now = snapshots.now();
        List<Object> key = List.of(id, caller.name(), caller.key(), caller.address(), how);
        viewings.values().removeIf(began -> began.plus(ONE_VIEWING).isBefore(now));
        if (!viewings.containsKey(key)) {
            journals.own()
                    .record(caller.event(Kind.RECORDING_VIEWED)
                            .with(Field.SESSION, id)
                            .with(Field.OWNER, session.person())
                            .with(Field.TARGET, session.target())
                            .with(Field.HOW, how));
            viewings.put(key, now);
        }
        return viewing;
    }

    private Recordings placeOf(Id id) {
        try {
            return journals.data().withPeers().stream()
                    .map(data -> new Recordings(data.recordings()))
                    .filter(place -> place.has(id))
                    .findFirst()
                    .orElseThrow(() -> new Refusal(
                            Code.NOT_FOUND,
                            "The recording of session " + id + " is not on this node.",
                            "It may have been removed for its age."));
        } catch (IOException e) {
            throw Refusal.of(e);
        }
    }

    private Query openTo(Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        if (evaluator.known(caller).has(Role.AUDITOR)) {
            return new MatchAllDocsQuery();
        }
        Query inBreakglass = TermRangeQuery.newStringRange("responder", null, null, true, true);
        return Queries.any(
                Queries.isAny("person", evaluator.identityOf(caller)),
                evaluator.standing(caller).has(Role.RESPONDER)
                        ? inBreakglass
                        : Queries.all(inBreakglass, isOfTeam(evaluator.teamOf(caller))));
    }

    /** The responder's entry may be gone by now, and the person's still there. */
    private static Query isOfTeam(Set<String> team) {
        return Queries.any(Queries.isAny("responder", team), Queries.isAny("person", team));
    }

    public void follow() {
        outputs.follow();
    }

    @Override
    public void close() {
        outputs.close();
    }
}
