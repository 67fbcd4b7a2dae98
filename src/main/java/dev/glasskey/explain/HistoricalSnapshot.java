package dev.glasskey.explain;

import dev.glasskey.approval.RequestKind;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Lookup;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Grant;
import dev.glasskey.policy.Lock;
import dev.glasskey.policy.Locks;
import dev.glasskey.policy.Shifts;
import dev.glasskey.policy.Snapshot;
import dev.glasskey.site.Copies;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Builds the snapshot that was in force at an earlier moment, from the journals and the node's copies of the site. */
final class HistoricalSnapshot {
    private static final Set<Kind> OF_THIS_NODE = Set.of(Kind.SITE_LOADED, Kind.SHIFTS_CHANGED);
    private static final Set<Kind> OF_ANY_NODE = Set.of(
            Kind.REQUEST_APPROVED,
            Kind.REQUEST_UNSAVED,
            Kind.GRANT_REVOKED,
            Kind.LOCK_PLACED,
            Kind.LOCK_LIFTED,
            Kind.BREAKGLASS_OPENED,
            Kind.BREAKGLASS_CLOSED,
            Kind.BREAKGLASS_BARRED);

    private final Instant moment;
    private final Map<String, String> digests = new HashMap<>();
    private final Map<String, Grant> grants = new HashMap<>();
    private final Map<String, List<Grant>> shifts = new HashMap<>();
    private final Map<String, Lock> locks = new HashMap<>();
    private final Map<String, Grant> approvedHere = new HashMap<>();
    private final Set<String> revoked = new HashSet<>();
    private final Set<String> lifted = new HashSet<>();
    private final List<Emergency> opened = new ArrayList<>();
    private final Set<Id> closed = new HashSet<>();

    private HistoricalSnapshot(Instant moment) {
        this.moment = moment;
    }

    static Evaluator at(Instant moment, DataDirectory data) {
        var past = new HistoricalSnapshot(moment);
        try {
            for (DataDirectory each : data.withPeers()) {
                Set<Kind> kinds = EnumSet.copyOf(OF_ANY_NODE);
                kinds.addAll(each.equals(data) ? OF_THIS_NODE : Set.of());
                Lookup.each(each.journal(), kinds, past::take);
                past.grants.putAll(past.approvedHere);
                past.approvedHere.clear();
            }
        } catch (IOException e) {
            throw Refusal.of(e);
        }
        if (past.digests.isEmpty()) {
            throw new Refusal(
                    Code.NOT_FOUND,
                    "This node's journal begins after " + moment.truncatedTo(ChronoUnit.SECONDS) + ".",
                    "");
        }
        past.locks.keySet().removeAll(past.lifted);
        past.grants.keySet().removeAll(past.revoked);
        return new Evaluator(
                Snapshot.of(new Copies(data.snapshot()).site(past.digests))
                        .withGrants(past.grants.values())
                        .withShifts(new Shifts(past.shifts.values().stream()
                                .flatMap(List::stream)
                                .toList()))
                        .withLocks(new Locks(past.locks.values()))
                        .withEmergencies(past.opened, past.closed),
                moment);
    }

    private void take(Entry entry) {
        if (entry.time().isAfter(moment)) {
            return;
        }
        if (entry.is(Kind.SITE_LOADED)) {
            digests.put(entry.text(Field.FOLDER), entry.text(Field.SHA256));
        } else if (entry.is(Kind.REQUEST_APPROVED) && RequestKind.of(entry) == RequestKind.MEMBERSHIP) {
            Grant grant = grant(entry);
            if (grant.expires().isAfter(moment)) {
                approvedHere.put(entry.text(Field.REQUEST), grant);
            }
        } else if (entry.is(Kind.REQUEST_UNSAVED)) {
            // It undoes the approval just before it, and not a later one that another node's journal has.
            approvedHere.remove(entry.text(Field.REQUEST));
        } else if (entry.is(Kind.GRANT_REVOKED)) {
            revoked.add(entry.text(Field.REQUEST));
        } else if (entry.is(Kind.SHIFTS_CHANGED)) {
            shifts.put(entry.text(Field.GROUP), List.of(entry.field(Field.SHIFTS, Grant[].class)));
        } else if (entry.is(Kind.LOCK_PLACED)) {
            locks.put(entry.text(Field.LOCK), lock(entry));
        } else if (entry.is(Kind.LOCK_LIFTED)) {
            lifted.add(entry.text(Field.LOCK));
        } else if (entry.is(Kind.BREAKGLASS_CLOSED) || entry.is(Kind.BREAKGLASS_BARRED)) {
            closed.add(Id.parse(entry.text(Field.BREAKGLASS)));
        } else if (entry.is(Kind.BREAKGLASS_OPENED)
                && !entry.has(Field.DRILL)
                && entry.moment(Field.EXPIRES).isAfter(moment)) {
            opened.add(new Emergency(
                    Id.parse(entry.text(Field.BREAKGLASS)),
                    entry.text(Field.RESPONDER),
                    entry.text(Field.KEY),
                    entry.text(Field.ROOM),
                    entry.text(Field.REASON),
                    entry.time(),
                    entry.moment(Field.EXPIRES),
                    null));
        }
    }

    private static Grant grant(Entry approved) {
        Instant starts = Collections.max(List.of(approved.time(), approved.moment(Field.START)));
        return new Grant(
                Id.parse(approved.text(Field.REQUEST)),
                approved.text(Field.REQUESTER),
                approved.text(Field.GROUP),
                starts,
                starts.plus(Durations.parse(approved.text(Field.DURATION))),
                approved.text(Field.REASON),
                List.of(approved.field(Field.APPROVERS, String[].class)));
    }

    private static Lock lock(Entry placed) {
        return new Lock(
                Id.parse(placed.text(Field.LOCK)),
                placed.field(Field.SUBJECT, Lock.Subject.class),
                placed.text(Field.NAME),
                Set.of(placed.field(Field.MARKS, String[].class)),
                null,
                placed.text(Field.REASON),
                placed.text(Field.PERSON),
                placed.time(),
                placed.has(Field.UNTIL) ? placed.moment(Field.UNTIL) : null);
    }
}
