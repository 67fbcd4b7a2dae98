package dev.glasskey.review;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * One emergency, as the journals tell it.
 *
 * @param parties the name under each key that opened, used or approved anything in it
 * @param approvals how many requests were approved in it
 * @param solo whether its responder went ahead without a peer
 * @param signedApprovals how many of the approvals were known when it was signed
 */
public record Review(
        Id id,
        String responder,
        String room,
        String reason,
        Instant opened,
        Instant ended,
        Map<String, String> parties,
        SortedSet<String> approvers,
        int approvals,
        boolean solo,
        SortedSet<String> secrets,
        @Nullable String reviewer,
        int signedApprovals,
        @Nullable Conclusion outcome,
        @Nullable String note) {
    public Review {
        // A signature from before there were outcomes found no fault.
        outcome = reviewer != null && outcome == null ? Conclusion.JUSTIFIED : outcome;
    }

    /** A standby's journal that comes in after the signing may show more than the reviewer saw. */
    public boolean isOwed(Instant now) {
        return !now.isBefore(ended) && (reviewer == null || approvals > signedApprovals);
    }

    /**
     * Whether the record is of a membership of the responder's, and from while the glass was broken.
     *
     * @param opener all the responder's names, in lower case
     */
    boolean hasMeanwhile(Entry entry, Set<String> opener) {
        return (entry.is(Kind.REQUEST_APPROVED) || entry.is(Kind.GRANT_REVOKED))
                && entry.has(Field.GROUP)
                && opener.contains(entry.text(Field.REQUESTER).toLowerCase(Locale.ROOT))
                && !entry.time().isBefore(opened)
                && !entry.time().isAfter(ended);
    }

    /** With the approvers of such a membership among its own. */
    Review withGrant(Entry entry, Set<String> opener) {
        if (!entry.is(Kind.REQUEST_APPROVED) || !hasMeanwhile(entry, opener)) {
            return this;
        }
        var all = new TreeSet<>(approvers);
        entry.texts(Field.APPROVERS).forEach(all::add);
        return new Review(
                id,
                responder,
                room,
                reason,
                opened,
                ended,
                parties,
                all,
                approvals,
                solo,
                secrets,
                reviewer,
                signedApprovals,
                outcome,
                note);
    }

    /** Takes in a record that describes the emergency. Other records are merged in whatever order they come. */
    static Review after(@Nullable Review before, Entry entry) {
        var parties = new TreeMap<String, String>(before == null ? Map.of() : before.parties);
        var approvers = new TreeSet<String>(before == null ? Set.of() : before.approvers);
        var secrets = new TreeSet<String>(before == null ? Set.of() : before.secrets);
        boolean approval = entry.is(Kind.REQUEST_APPROVED);
        boolean signing = entry.is(Kind.REVIEW_SIGNED);
        boolean solo = approval && entry.has(Field.SOLO);
        if (!signing && !entry.is(Kind.BREAKGLASS_CLOSED)) {
            parties.put(entry.text(Field.KEY), entry.text(Field.PERSON));
        }
        if (approval && !solo) {
            approvers.add(entry.text(Field.PERSON));
            entry.texts(Field.APPROVERS).forEach(approvers::add);
        }
        if (entry.is(Kind.SECRET_RELEASED)) {
            secrets.add(entry.text(Field.SECRET));
        }
        Review old = before != null
                ? before
                : new Review(
                        Id.parse(entry.text(Field.BREAKGLASS)),
                        "",
                        "",
                        "",
                        Instant.MAX,
                        Instant.MAX,
                        parties,
                        approvers,
                        0,
                        false,
                        secrets,
                        null,
                        0,
                        null,
                        null);
        boolean describes = entry.has(Field.EXPIRES) && entry.has(Field.RESPONDER);
        Instant ended = !describes
                ? Instant.MAX
                : entry.is(Kind.BREAKGLASS_CLOSED)
                        ? Collections.min(List.of(entry.time(), entry.moment(Field.EXPIRES)))
                        : entry.moment(Field.EXPIRES);
        return new Review(
                old.id,
                describes ? entry.text(Field.RESPONDER) : old.responder,
                describes ? entry.text(Field.ROOM) : old.room,
                describes ? entry.text(Field.REASON) : old.reason,
                Collections.min(List.of(old.opened, entry.time())),
                Collections.min(List.of(old.ended, ended)),
                parties,
                approvers,
                old.approvals + (approval ? 1 : 0),
                old.solo || solo,
                secrets,
                signing ? entry.text(Field.PERSON) : old.reviewer,
                signing ? (int) entry.number(Field.APPROVALS) : old.signedApprovals,
                signing && entry.has(Field.OUTCOME) ? Conclusion.parse(entry.text(Field.OUTCOME)) : old.outcome,
                signing ? entry.text(Field.NOTE) : old.note);
    }
}
