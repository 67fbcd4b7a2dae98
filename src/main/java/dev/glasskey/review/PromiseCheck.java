package dev.glasskey.review;

import com.google.common.base.Splitter;
import dev.glasskey.approval.RequestKind;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Redactor;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Copies;
import dev.glasskey.site.Network;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Holds journals against two promises: what needed a peer had one approval of its own, by another human, of the same
 * bytes in the same place; and each use of a breakglass came from its room. Give it whole journals, one after another.
 */
public final class PromiseCheck implements Consumer<Entry> {
    private static final int MOST_TOLD = 100;
    private static final Pattern MASK = Pattern.compile("\\[sealed:[^\\]]*+]");
    private static final Set<String> GATED_MODES = Set.of("approve", "breakglass");
    private static final List<Kind> STARTS = List.of(Kind.COMMAND_STARTED, Kind.FILE_STARTED, Kind.WEB_STARTED);
    private static final List<Kind> OTHER_USES =
            List.of(Kind.BREAKGLASS_OPENED, Kind.SESSION_STARTED, Kind.WEB_READ, Kind.SECRET_RELEASED);

    /** What a peer is shown of a command, a file operation, a web request or a secret, and where it is to happen. */
    private static final List<Field<?>> SHOWN = List.of(
            Field.TARGET,
            Field.LOGIN,
            Field.BREAKGLASS,
            Field.COMMAND,
            Field.DIRECTORY,
            Field.INTERACTIVE,
            Field.OPERATION,
            Field.PATH,
            Field.DETAIL,
            Field.INPUT_SIZE,
            Field.INPUT_SHA256);

    private final Copies copies;
    private final List<String> breaches = new ArrayList<>();
    private final Map<String, Approval> approvals = new HashMap<>();
    private final Set<String> used = new HashSet<>();
    private SiteHistory site;
    private String journal = "";
    private long lastSeq = Long.MAX_VALUE;

    /** The starts that lack an approval, unless the journal goes on to say that it lost events. */
    private final List<Entry> unapproved = new ArrayList<>();

    private long breachCount;
    private long gated;
    private long solo;
    private long breakglassUses;
    private long unchecked;

    /**
     * What the check found.
     *
     * @param gated how many actions needed a peer
     * @param solo how many of those a lone responder confirmed
     * @param unchecked how many could not be judged, for want of an old version of the site or of events that were lost
     * @param breaches a sentence for each of the first hundred
     */
    public record Result(
            long gated, long solo, long breakglassUses, long unchecked, long breachCount, List<String> breaches) {}

    private static final class Approval {
        final List<Caller> voters = new ArrayList<>();

        @Nullable
        Entry granted;
    }

    /** The data directory's copies of the site tell who was one human, and what the rooms were where the journal does not. */
    public PromiseCheck(DataDirectory data) {
        copies = new Copies(data.snapshot());
        site = new SiteHistory(copies);
    }

    @Override
    public void accept(Entry entry) {
        if (entry.link().seq() <= lastSeq) {
            begin(entry);
        }
        lastSeq = entry.link().seq();
        if (entry.is(Kind.SITE_LOADED)) {
            site.loaded(entry);
        } else if (entry.is(Kind.NODE_STARTED)) {
            settle();
        } else if (entry.is(Kind.JOURNAL_RESUMED) && entry.number(Field.LOST) > 0) {
            // Only what a breakglass does is held while the journal is down, and so can be lost.
            unchecked += unapproved.stream()
                    .filter(start -> start.has(Field.BREAKGLASS))
                    .count();
            unapproved.removeIf(start -> start.has(Field.BREAKGLASS));
        } else if (entry.has(Field.REQUEST_KIND)) {
            follow(entry);
        }
        boolean start = STARTS.stream().anyMatch(entry::is);
        if ((start && GATED_MODES.contains(entry.text(Field.MODE))) || entry.is(Kind.SECRET_RELEASED)) {
            checkApproval(entry);
        }
        if ((start || OTHER_USES.stream().anyMatch(entry::is))
                && (entry.has(Field.BREAKGLASS) || entry.text(Field.MODE).equals("breakglass"))) {
            checkRoom(entry);
        }
    }

    public Result result() {
        settle();
        return new Result(gated, solo, breakglassUses, unchecked, breachCount, List.copyOf(breaches));
    }

    /** A request waits on the node that carries it out, so no approval reaches from one journal into another. */
    private void begin(Entry first) {
        settle();
        journal = first.link()
                .hash()
                .substring(0, Math.min(12, first.link().hash().length()));
        site = new SiteHistory(copies);
        approvals.clear();
        used.clear();
    }

    private void settle() {
        unapproved.forEach(start -> breach(start, "has no approval before it"));
        unapproved.clear();
    }

    private void follow(Entry step) {
        String request = step.text(Field.REQUEST);
        if (!step.has(Field.TARGET) && RequestKind.of(step) != RequestKind.SECRET) {
            return;
        }
        if (step.is(Kind.REQUEST_VOTED) || step.is(Kind.REQUEST_APPROVED)) {
            Approval approval = approvals.computeIfAbsent(request, unused -> new Approval());
            approval.voters.add(actorOf(step));
            approval.granted = step.is(Kind.REQUEST_APPROVED) ? step : null;
        } else if (Stream.of(Kind.REQUEST_DENIED, Kind.REQUEST_LAPSED, Kind.REQUEST_WITHDRAWN, Kind.REQUEST_UNSAVED)
                .anyMatch(step::is)) {
            approvals.remove(request);
        }
    }

    private void checkApproval(Entry start) {
        gated++;
        String request = start.text(Field.REQUEST);
        if (!request.isEmpty() && !used.add(request)) {
            breach(start, "uses the approval of request " + request + " a second time");
            return;
        }
        Approval approval = approvals.remove(request);
        Entry granted = approval == null ? null : approval.granted;
        if (approval == null || granted == null) {
            unapproved.add(start);
            return;
        }
        Stream.concat(SHOWN.stream(), granted.has(Field.SESSION) ? Stream.of(Field.SESSION) : Stream.empty())
                .filter(field -> !isSame(granted.text(field), start.text(field)))
                .forEach(field -> breach(
                        start,
                        "differs in '" + field + "' from what was approved in record "
                                + granted.link().seq()));
        Caller actor = actorOf(start);
        if (!granted.text(Field.REQUESTER).equals(actor.name())) {
            breach(start, "uses an approval that was given to " + granted.text(Field.REQUESTER));
        } else if (granted.has(Field.SOLO)) {
            solo++;
            if (!start.has(Field.BREAKGLASS)
                    || start.has(Field.DRILL)
                    || start.is(Kind.SECRET_RELEASED)
                    || !granted.text(Field.KEY).equals(actor.key())) {
                breach(
                        start,
                        "was confirmed alone, which only a responder may do, for their own command in a real breakglass");
            }
        } else if (approval.voters.stream().anyMatch(voter -> isOneHuman(voter, actor, granted.time()))) {
            breach(start, "was approved by the human who asked for it");
        }
    }

    private boolean isOneHuman(Caller one, Caller other, Instant when) {
        return one.name().equalsIgnoreCase(other.name())
                || one.key().equals(other.key())
                || site.joins(one, other, when);
    }

    /** A secret that was released in between is masked in the later record only. */
    private static boolean isSame(String approved, String done) {
        if (approved.equals(done)) {
            return true;
        }
        List<String> parts = Splitter.on(MASK).splitToList(done);
        String last = parts.get(parts.size() - 1);
        if (parts.size() == 1 || !approved.startsWith(parts.get(0))) {
            return false;
        }
        int at = parts.get(0).length();
        for (String part : parts.subList(1, parts.size() - 1)) {
            int found = approved.indexOf(part, at + Redactor.SHORTEST);
            if (found < 0) {
                return false;
            }
            at = found + part.length();
        }
        return approved.endsWith(last) && approved.length() - last.length() > at;
    }

    private void checkRoom(Entry use) {
        breakglassUses++;
        Optional<Boolean> inRoom = site.isInRoom(use.text(Field.ADDRESS), use.text(Field.ROOM), use.time());
        if (inRoom.isEmpty()) {
            unchecked++;
        } else if (!inRoom.get()) {
            breach(
                    use,
                    "came from " + use.text(Field.ADDRESS) + ", which was not in the room "
                            + Visible.quoted(use.text(Field.ROOM)));
        }
    }

    private static Caller actorOf(Entry entry) {
        return new Caller(entry.text(Field.PERSON), entry.text(Field.KEY), Network.NOWHERE);
    }

    private void breach(Entry entry, String what) {
        if (++breachCount <= MOST_TOLD) {
            breaches.add(Visible.inert(
                    "Record " + entry.link().seq() + " of journal " + journal + " (" + entry.text(Field.KIND) + " by "
                            + entry.text(Field.PERSON) + " at " + entry.text(Field.TIME) + ") " + what + "."));
        }
    }
}
