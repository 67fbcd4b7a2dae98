package dev.glasskey.review;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.search.Gist;
import dev.glasskey.text.Sizes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What happened in one emergency, step by step, and whether the record of it verifies. */
public record Timeline(Check check, List<Step> steps) {
    /** {@code cautions} are things that the record itself says it lacks. */
    public record Check(
            @JsonProperty("intact") boolean intact,
            @JsonProperty("finding") String finding,
            @JsonProperty("cautions") List<String> cautions) {}

    /**
     * One line of a timeline.
     *
     * @param what a few fixed words
     * @param subject the command, file, secret or group, as its user wrote it
     * @param input what it was given besides
     * @param result an exit status, or how a transfer ended
     */
    public record Step(
            Instant time,
            String kind,
            String person,
            String what,
            @Nullable String place,
            @Nullable String subject,
            @Nullable String input,
            @Nullable String remark,
            List<String> approvers,
            boolean solo,
            @Nullable String result,
            @Nullable String session) {}

    private static final Map<String, String> WORDS = Map.ofEntries(
            word(Kind.BREAKGLASS_OPENED, "broke the glass"),
            word(Kind.BREAKGLASS_CLOSED, "closed it"),
            word(Kind.BREAKGLASS_BARRED, "closed it on a node that had not seen it"),
            word(Kind.BREAKGLASS_REFUSED, "was refused"),
            word(Kind.ACCESS_REFUSED, "was refused"),
            word(Kind.SESSION_STARTED, "connected"),
            word(Kind.SESSION_WATCHED, "watched"),
            word(Kind.SESSION_KILLED, "ended a session"),
            word(Kind.COMMAND_STARTED, "ran"),
            word(Kind.FILE_STARTED, "worked on a file"),
            word(Kind.WEB_STARTED, "sent"),
            word(Kind.WEB_READ, "read"),
            word(Kind.SECRET_RELEASED, "was given the secret"),
            word(Kind.REQUEST_APPROVED, "approved"),
            word(Kind.REQUEST_DENIED, "denied"),
            word(Kind.REQUEST_LAPSED, "got no answer for"),
            word(Kind.REQUEST_WITHDRAWN, "withdrew"),
            word(Kind.GRANT_REVOKED, "revoked"),
            word(Kind.REVIEW_SIGNED, "signed the review"));

    private static Map.Entry<String, String> word(Kind kind, String words) {
        return Map.entry(kind.toString(), words);
    }

    /** The records are in order of time. An approval, its action and the action's end make one step. */
    static Timeline of(List<Entry> records, Check check) {
        Set<String> carriedOut = records.stream()
                .filter(each -> each.is(Kind.COMMAND_STARTED)
                        || each.is(Kind.FILE_STARTED)
                        || each.is(Kind.WEB_STARTED)
                        || each.is(Kind.SECRET_RELEASED))
                .map(each -> each.text(Field.REQUEST))
                .collect(Collectors.toSet());
        var steps = new ArrayList<Step>();
        for (int at = 0; at < records.size(); at++) {
            Entry entry = records.get(at);
            boolean toldLater = (entry.is(Kind.REQUEST_APPROVED) && carriedOut.contains(entry.text(Field.REQUEST)))
                    || (entry.is(Kind.SESSION_STARTED) && entry.has(Field.COMMAND));
            if (WORDS.containsKey(entry.text(Field.KIND)) && !toldLater) {
                steps.add(step(entry, result(entry, records.subList(at + 1, records.size()))));
            }
        }
        return new Timeline(check, steps);
    }

    private static Step step(Entry entry, @Nullable String result) {
        boolean expired =
                entry.is(Kind.BREAKGLASS_CLOSED) && entry.text(Field.CAUSE).equals("expired");
        boolean unasked = entry.is(Kind.BREAKGLASS_CLOSED) && !entry.has(Field.ADDRESS);
        String subject = entry.is(Kind.BREAKGLASS_OPENED)
                ? entry.text(Field.REASON)
                : entry.is(Kind.SECRET_RELEASED)
                        ? entry.text(Field.SECRET)
                        : Stream.of(Field.COMMAND, Field.PATH, Field.GROUP, Field.REQUESTS)
                                        .anyMatch(entry::has)
                                ? Gist.subject(entry)
                                : null;
        return new Step(
                entry.time(),
                entry.text(Field.KIND),
                Objects.requireNonNullElse(entry.optional(Field.PERSON), "Glasskey"),
                expired
                        ? "let it expire"
                        : unasked ? "had it closed" : Objects.requireNonNull(WORDS.get(entry.text(Field.KIND))),
                entry.has(Field.LOGIN)
                        ? entry.text(Field.LOGIN) + "@" + entry.text(Field.TARGET)
                        : entry.optional(Field.TARGET),
                subject,
                Gist.input(entry),
                entry.has(Field.CODE) || (unasked && !expired) ? entry.text(Field.CAUSE) : entry.optional(Field.NOTE),
                entry.is(Kind.REQUEST_APPROVED)
                                && entry.texts(Field.APPROVERS).allMatch(entry.text(Field.PERSON)::equals)
                        ? List.of()
                        : entry.texts(Field.APPROVERS).toList(),
                entry.has(Field.SOLO),
                result,
                entry.optional(Field.SESSION));
    }

    private static @Nullable String result(Entry start, List<Entry> later) {
        if (start.is(Kind.WEB_STARTED)) {
            return later.stream()
                    .filter(end ->
                            end.is(Kind.WEB_ENDED) && end.text(Field.EXCHANGE).equals(start.text(Field.EXCHANGE)))
                    .findFirst()
                    .map(end -> "status " + end.text(Field.STATUS))
                    .orElse(null);
        }
        if (!start.is(Kind.COMMAND_STARTED) && !start.is(Kind.FILE_STARTED)) {
            return start.optional(Field.OUTCOME);
        }
        boolean command = start.is(Kind.COMMAND_STARTED);
        return later.stream()
                .filter(end -> end.is(command ? Kind.COMMAND_ENDED : Kind.FILE_ENDED)
                        && Stream.of(Field.SESSION, Field.COMMAND, Field.PATH)
                                .allMatch(field -> end.text(field).equals(start.text(field))))
                .findFirst()
                .map(end -> command
                        ? Gist.ending(end)
                        : end.text(Field.OUTCOME)
                                + (end.has(Field.SIZE) ? ", " + Sizes.format(end.number(Field.SIZE)) : ""))
                .orElse("no end on record");
    }
}
