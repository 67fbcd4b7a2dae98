package dev.glasskey.explain;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Lookup;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Trace;
import dev.glasskey.site.Person;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.net.InetAddress;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The auditors' questions. */
public final class Explanations {
    private final Snapshots snapshots;
    private final Journals journals;

    /** The route is {@code [LOGIN@]TARGET}. With no moment, it is about now. */
    public record Question(
            String route,
            @Nullable String action,
            @Nullable InetAddress from,
            @Nullable Instant at) {}

    /** A denial, as the journal has it. {@code policy} is the digest of the policy that was in force. */
    public record Denial(
            Id token,
            Instant time,
            String person,
            String key,
            String address,
            @Nullable String target,
            @Nullable String login,
            @Nullable String use,
            @Nullable String command,
            @Nullable String request,
            @Nullable String group,
            @Nullable String verb,
            String code,
            String cause,
            @Nullable String rule,
            @Nullable String policy,
            @Nullable Trace trace) {}

    public Explanations(Snapshots snapshots, Journals journals) {
        this.snapshots = snapshots;
        this.journals = journals;
    }

    public Denial why(Id token) {
        Entry entry = Lookup.one(journals, Field.DENIAL, token.value())
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "This node's journal has no denial " + token + ".",
                        "Ask on the node that gave the token."));

        var policy = new AtomicReference<@Nullable String>();
        Lookup.each(journals.data().journal(), Set.of(Kind.SITE_LOADED), loaded -> {
            if (loaded.text(Field.FOLDER).equals(SiteFiles.POLICY)
                    && !loaded.time().isAfter(entry.time())) {
                policy.set(loaded.text(Field.SHA256));
            }
        });
        return new Denial(
                token,
                entry.time(),
                entry.text(Field.PERSON),
                entry.text(Field.KEY),
                entry.text(Field.ADDRESS),
                entry.optional(Field.TARGET),
                entry.optional(Field.LOGIN),
                entry.optional(Field.USE),
                entry.optional(Field.COMMAND),
                entry.has(Field.PATH) ? entry.text(Field.METHOD) + " " + entry.text(Field.PATH) : null,
                entry.optional(Field.GROUP),
                entry.optional(Field.VERB),
                entry.text(Field.CODE),
                entry.text(Field.CAUSE),
                entry.optional(Field.RULE),
                policy.get(),
                entry.has(Field.TRACE) ? entry.field(Field.TRACE, Trace.class) : null);
    }

    /** With no login, it is about the default one. */
    public Answer can(String name, Question question) {
        Evaluator evaluator = evaluator(question);
        Resource target = target(evaluator, question);
        Map<String, Person> people = everyone(evaluator.site());
        Person person = Optional.ofNullable(people.get(name))
                .or(() -> people.values().stream()
                        .filter(each -> name.equalsIgnoreCase(each.email()))
                        .findFirst())
                .orElseThrow(() -> missing("person or responder", name, people.keySet(), question));
        return new AccessAnalyzer(evaluator, target, question.action(), question.from())
                .of(person, logins(target, question).get(0), true);
    }

    /** Everyone who can reach it or could ask to. With no login, it is about each. */
    public List<Answer> whoCan(Question question) {
        Evaluator evaluator = evaluator(question);
        Resource target = target(evaluator, question);
        List<String> logins = logins(target, question);
        var analyzer = new AccessAnalyzer(evaluator, target, question.action(), question.from());
        return everyone(evaluator.site()).values().stream()
                .flatMap(person -> logins.stream().map(login -> analyzer.of(person, login, false)))
                .filter(answer -> !answer.access().equals("deny"))
                .sorted(Comparator.comparing(answer -> answer.access().equals("request")))
                .toList();
    }

    private Evaluator evaluator(Question question) {
        Evaluator present = snapshots.evaluator();
        if (question.at() == null) {
            return new Evaluator(present.snapshot().withJournalWritable(true), present.now());
        } else if (question.at().isAfter(present.now())) {
            throw new Refusal(
                    Code.USAGE, question.at() + " is yet to come.", "A policy test with `at` can ask about any time.");
        }
        return HistoricalSnapshot.at(question.at(), journals.data());
    }

    /** A responder who is no person is in no group, and can still break the glass. */
    private static Map<String, Person> everyone(Site site) {
        var all = new TreeMap<>(site.policy().people());
        site.panicRoom().responders().values().stream()
                .filter(responder -> responder.keys().stream()
                        .noneMatch(key -> site.policy().byKey().containsKey(key.fingerprint())))
                .forEach(responder -> all.putIfAbsent(
                        responder.name(), new Person(responder.name(), null, Set.of(), responder.keys())));
        return all;
    }

    private static Resource target(Evaluator evaluator, Question question) {
        String name = question.route().substring(question.route().lastIndexOf('@') + 1);
        Map<String, Resource> targets = evaluator.snapshot().book().resources();
        return Optional.ofNullable(targets.get(name))
                .orElseThrow(() -> missing("target", name, targets.keySet(), question));
    }

    private static List<String> logins(Resource target, Question question) {
        int at = question.route().lastIndexOf('@');
        if (at < 0) {
            return target.logins();
        }
        String login = question.route().substring(0, at);
        if (!target.logins().contains(login)) {
            throw missing("login on " + target.name() + " called", login, target.logins(), question);
        }
        return List.of(login);
    }

    private static Refusal missing(String what, String name, Collection<String> known, Question question) {
        return new Refusal(
                Code.NOT_FOUND,
                "There " + (question.at() == null ? "is" : "was then") + " no " + what + " " + Visible.quoted(name)
                        + ".",
                Spelling.suggest(name, known, ""));
    }
}
