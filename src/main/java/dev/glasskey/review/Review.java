package dev.glasskey.review;

import dev.glasskey.journal.Entry;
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
                && entry.json().has("group")
                && opener.contains(entry.text("requester").toLowerCase(Locale.ROOT))
                && !entry.time().isBefore(opened)
                && !entry.time().isAfter(ended);
    }

    /** With the approvers of such a membership among its own. */
    Review withGrant(Entry entry, Set<String> opener) {
        if (!entry.is(Kind.REQUEST_APPROVED) || !hasMeanwhile(entry, opener)) {
            return this;
        }
        var all = new TreeSet<>(approvers);
        entry.texts("approvers").forEach(all::add);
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
        boolean solo = approval && entry.json().has("solo");
        if (!signing && !entry.is(Kind.BREAKGLASS_CLOSED)) {
            parties.put(entry.text("key"), entry.text("person"));
        }
        if (approval && !solo) {
            approvers.add(entry.text("person"));
            entry.texts("approvers").forEach(approvers::add);
        }
        if (entry.is(Kind.SECRET_RELEASED)) {
            secrets.add(entry.text("secret"));
        }
        Review old = before != null
                ? before
                : new Review(
                        Id.parse(entry.text("breakglass")),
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
        boolean describes = entry.json().has("expires") && entry.json().has("responder");
        Instant ended = !describes
                ? Instant.MAX
                : entry.is(Kind.BREAKGLASS_CLOSED)
                        ? Collections.min(List.of(entry.time(), entry.moment("expires")))
                        : entry.moment("expires");
        return new Review(
                old.id,
                describes ? entry.text("responder") : old.responder,
                describes ? entry.text("room") : old.room,
                describes ? entry.text("reason") : old.reason,
                Collections.min(List.of(old.opened, entry.time())),
                Collections.min(List.of(old.ended, ended)),
                parties,
                approvers,
                old.approvals + (approval ? 1 : 0),
                old.solo || solo,
                secrets,
                signing ? entry.text("person") : old.reviewer,
                signing ? entry.json().path("approvals").asInt() : old.signedApprovals,
                signing && entry.json().has("outcome") ? Conclusion.parse(entry.text("outcome")) : old.outcome,
                signing ? entry.text("note") : old.note);
    }
}
