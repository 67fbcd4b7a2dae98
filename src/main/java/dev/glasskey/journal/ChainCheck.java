package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Verifier;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Checks a journal from its first record to its last, and refuses at the first that is wrong. */
public final class ChainCheck {
    private final Path journal;
    private final Verifier verifier;
    private final List<Link> promised = new ArrayList<>();
    private Link last = Link.ORIGIN;
    private long checkpoints;
    private long signed;
    private long gaps;
    private long headSeq;
    private boolean headIsRetired;
    private Segments.@Nullable Line torn;

    /** {@code unsigned} counts the records after the last checkpoint, which only the chain protects */
    public record Result(long records, long checkpoints, long unsigned, boolean tornTail, long gaps) {}

    public ChainCheck(Path journal, Verifier verifier) {
        this.journal = journal;
        this.verifier = verifier;
    }

    /** Demands that the journal reach a checkpoint kept elsewhere: every one that the text holds. */
    public ChainCheck reaching(String checkpoint, String text) {
        List<String> found = Pattern.compile("eyJ[\\w-]++\\.[\\w-]++\\.[\\w-]++")
                .matcher(text)
                .results()
                .map(MatchResult::group)
                .toList();
        if (found.isEmpty()) {
            throw bad(checkpoint + " holds no checkpoint.");
        }
        for (String jws : found) {
            promised.add(Link.verified(verifier, Purpose.HEAD, jws)
                    .or(() -> Link.verified(verifier, Purpose.CHECKPOINT, jws))
                    .orElseThrow(() -> bad("The checkpoint in " + checkpoint + " is not signed by this journal's key."
                            + verifier.doubtAbout(jws))));
        }
        return this;
    }

    /** Hands each good record on, in order. */
    public Result run(Consumer<Entry> each) throws IOException {
        // The head is read first, so that a running node can only have added to what it promises.
        Path headFile = Segments.head(journal);
        String headText = Files.exists(headFile) ? new String(Files.readAllBytes(headFile), UTF_8) : "";
        Optional<Link> head = Link.verified(verifier, Purpose.HEAD, headText);
        head.ifPresent(promised::add);
        headSeq = head.map(Link::seq).orElse(Long.MAX_VALUE);
        headIsRetired = verifier.retirementOf(headText).isPresent();
        Segments.readAll(journal, line -> {
            if (torn != null) {
                throw bad(torn, "is cut short");
            }
            if (line.whole()) {
                each.accept(check(line));
            } else {
                torn = line;
            }
        });
        for (Link link : promised) {
            if (link.seq() > last.seq()) {
                throw bad("Record " + (last.seq() + 1)
                        + " is missing: the journal ends before it, but a checkpoint signs record " + link.seq() + ".");
            }
        }
        if (head.isEmpty()) {
            throw bad(headFile + " is missing or is not signed by this journal's key, so records after " + last.seq()
                    + " may have been cut off." + verifier.doubtAbout(headText));
        }
        return new Result(last.seq(), checkpoints, last.seq() - signed, torn != null, gaps);
    }

    private Entry check(Segments.Line line) {
        Entry entry = line.entry().orElseThrow(() -> bad(line, "is not a journal record"));
        Link link = entry.link();
        if (!entry.matchesItsHash()) {
            throw bad(line, "was changed: it does not match its hash");
        }
        if (link.seq() != last.seq() + 1) {
            throw bad(line, "is missing or out of place: record " + link.seq() + " stands there");
        }
        if (!entry.text(Field.PREV).equals(last.hash())) {
            throw bad(line, "does not follow from the record before it, so one of the two was replaced");
        }
        if (promised.stream().anyMatch(promise -> promise.seq() == link.seq() && !promise.equals(link))) {
            throw bad(line, "is not the record that the checkpoint signs, so it or an earlier one was replaced");
        }
        if (entry.is(Kind.JOURNAL_DAMAGED)) {
            throw bad(line, "reports damage that the node found: " + entry.text(Field.CAUSE));
        }
        if (entry.is(Kind.JOURNAL_CHECKPOINT)) {
            checkCheckpoint(line, entry.text(Field.JWS));
            checkpoints++;
            signed = link.seq();
        }
        gaps += entry.is(Kind.JOURNAL_GAP) ? 1 : 0;
        last = link;
        return entry;
    }

    /** The head vouches for the checkpoints before it, whichever key of the site signed them. After it, no older key may follow. */
    private void checkCheckpoint(Segments.Line line, String jws) {
        boolean underHead = last.seq() < headSeq;
        if (Link.verified(verifier.vouchedFor(token -> underHead), Purpose.CHECKPOINT, jws)
                        .filter(last::equals)
                        .isEmpty()
                || (!underHead && !headIsRetired && verifier.retirementOf(jws).isPresent())) {
            throw bad(bad(
                                    line,
                                    "is a checkpoint that does not sign the records before it, so one after record "
                                            + signed + " was replaced")
                            .why()
                    + verifier.doubtAbout(jws));
        }
    }

    private Refusal bad(Segments.Line line, String what) {
        return bad("Record " + (last.seq() + 1) + " (" + line.place() + ") " + what + ".");
    }

    private static Refusal bad(String why) {
        return new Refusal(Code.BAD_DATA, why, "");
    }
}
