package dev.glasskey.lock;

import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Lookup;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Lock;
import dev.glasskey.site.Site;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Works out what a lock is to be on, and whose it is. A name that matches nothing is refused: a mistyped lock would stop no one. */
final class LockSubjectResolver {
    private static final Pattern FINGERPRINT = Pattern.compile("(?:SHA256:)?([A-Za-z0-9+/]{43})=?");

    private final Journals journals;
    private final Breakglass breakglass;

    /**
     * @param owner whom it holds back, if that is one human
     * @param ends when it, and all that was got with it, is of no more use anyway
     */
    record Resolved(
            Lock.Subject subject,
            String name,
            Set<String> marks,
            @Nullable String owner,
            @Nullable Instant ends) {}

    LockSubjectResolver(Journals journals, Breakglass breakglass) {
        this.journals = journals;
        this.breakglass = breakglass;
    }

    Resolved find(Lock.Subject subject, String text, Evaluator evaluator, Caller caller) {
        Site site = evaluator.site();
        return switch (subject) {
            case PERSON -> {
                var names = new TreeSet<>(site.policy().people().keySet());
                names.addAll(site.panicRoom().responders().keySet());
                requireAmong("person or responder", text, names);
                yield new Resolved(
                        subject, text, evaluator.snapshot().book().humans().named(text), text, null);
            }
            case KEY -> {
                Matcher parts = FINGERPRINT.matcher(text);
                if (!parts.matches()) {
                    throw new Refusal(
                            Code.USAGE,
                            Visible.quoted(text) + " is not a key's fingerprint.",
                            "`ssh-keygen -lf FILE` prints it, as SHA256:...");
                }
                String key = "SHA256:" + parts.group(1);
                Optional<String> owner = evaluator.snapshot().ownerOf(key);
                if (owner.isEmpty() && !site.policy().authorities().containsKey(key)) {
                    // The key of a user certificate is listed nowhere.
                    owner = Optional.of(Lookup.one(journals, Field.KEY, key)
                            .map(used -> used.text(Field.PERSON))
                            .orElseThrow(() -> new Refusal(
                                    Code.NOT_FOUND,
                                    "The site lists no key " + key + ", and no one has used it here.",
                                    "Check it, or lock the person.")));
                }
                yield new Resolved(subject, key, Set.of(key), owner.orElse(null), null);
            }
            case TARGET -> {
                requireAmong(
                        "target", text, evaluator.snapshot().book().resources().keySet());
                yield new Resolved(subject, text, Set.of(text), null, null);
            }
            case TOKEN, BREAKGLASS -> token(Id.parse(text), caller, site);
        };
    }

    private Resolved token(Id id, Caller caller, Site site) {
        return breakglass
                .find(id, caller)
                .map(open -> new Resolved(
                        Lock.Subject.BREAKGLASS, id.value(), Set.of(id.value()), open.responder(), open.expires()))
                .or(() -> Lookup.one(journals, Field.TOKEN_ID, id.value())
                        .map(issued -> new Resolved(
                                Lock.Subject.TOKEN,
                                id.value(),
                                Set.of(id.value()),
                                issued.text(Field.PERSON),
                                issued.moment(Field.EXPIRES)
                                        .plus(site.panicRoom().max()))))
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "This node knows no token or breakglass " + id + ".",
                        "Lock the key or the person instead. `close` ends a breakglass that this node has not seen."));
    }

    /** Whether it would stand between a responder and the glass. A bearer token never does: its owner can get another. */
    static boolean holdsBackAResponder(Lock.Subject subject, String name, Evaluator evaluator) {
        return switch (subject) {
            case PERSON -> evaluator.snapshot().book().humans().isResponder(name);
            case KEY -> evaluator.site().panicRoom().byKey().containsKey(name);
            case BREAKGLASS -> true;
            case TOKEN, TARGET -> false;
        };
    }

    private static void requireAmong(String what, String text, Set<String> names) {
        if (!names.contains(text)) {
            throw new Refusal(
                    Code.NOT_FOUND,
                    "There is no " + what + " " + Visible.quoted(text) + ".",
                    Spelling.suggest(text, names, ""));
        }
    }
}
