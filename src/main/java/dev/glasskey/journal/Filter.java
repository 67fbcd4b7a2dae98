package dev.glasskey.journal;

import dev.glasskey.site.Glob;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which records are wanted. The parts add up, and one that is left out does not narrow. */
public record Filter(
        @Nullable String person,
        @Nullable Glob target,
        Set<String> kinds,
        @Nullable Id id,
        @Nullable Instant since,
        @Nullable Instant until)
        implements Predicate<Entry> {
    private static final List<Field<?>> PEOPLE =
            List.of(Field.PERSON, Field.REQUESTER, Field.RESPONDER, Field.OWNER, Field.APPROVERS);
    private static final List<Field<?>> IDS =
            List.of(Field.SESSION, Field.REQUEST, Field.GRANT, Field.BREAKGLASS, Field.CONNECTION);

    /** The names of those who did it, asked for it or approved it. */
    public static Stream<String> people(Entry entry) {
        return PEOPLE.stream().flatMap(entry::texts);
    }

    public static Stream<String> ids(Entry entry) {
        return IDS.stream().flatMap(entry::texts);
    }

    @Override
    public boolean test(Entry entry) {
        return (person == null || people(entry).anyMatch(person::equalsIgnoreCase))
                && (id == null || ids(entry).anyMatch(id.value()::equalsIgnoreCase))
                && (target == null || (!entry.text(Field.TARGET).isEmpty() && target.matches(entry.text(Field.TARGET))))
                && (kinds.isEmpty() || kinds.contains(entry.text(Field.KIND)))
                && (since == null || !entry.time().isBefore(since))
                && (until == null || entry.time().isBefore(until));
    }

    /** A kind, or all the kinds of a family such as {@code session}. */
    public static Stream<String> kindsUnder(String typed) {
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
}
