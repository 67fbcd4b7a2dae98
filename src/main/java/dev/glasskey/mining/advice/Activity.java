package dev.glasskey.mining.advice;

import dev.glasskey.approval.RequestKind;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Segments;
import dev.glasskey.policy.Grant;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** What people asked for and did, by a node's journal and those that it has taken in. Drills are no part of it. */
final class Activity {

    /** A request for a membership, whatever came of it. */
    record MembershipRequest(Instant time, String id, String person, String address, String group, Duration length) {}

    /** A session, or a command that a peer approved. The grant is empty if it rested on none. */
    record TargetUse(
            Instant start,
            String session,
            String person,
            String address,
            String target,
            String login,
            String use,
            int port,
            String command,
            String grant,
            boolean breakglass) {}

    /** The rule is empty in breakglass. */
    record Approved(TargetUse visit, String rule, List<String> approvers) {}

    private record SiteLoad(Instant time, String folder, String digest) {}

    private final Map<String, MembershipRequest> asks = new LinkedHashMap<>();
    private final Map<String, Grant> grants = new LinkedHashMap<>();
    private final Set<Grant> shifts = new HashSet<>();
    private final List<TargetUse> sessions = new ArrayList<>();
    private final Map<String, Instant> ends = new HashMap<>();
    private final List<Approved> approved = new ArrayList<>();
    private final Map<String, Instant> denied = new HashMap<>();
    private final List<SiteLoad> loadings = new ArrayList<>();
    private long place;
    private Instant first = Instant.MAX;
    private Instant last = Instant.MIN;
    private Instant lastGap = Instant.MIN;

    private Activity() {}

    static Activity read(DataDirectory data) throws IOException {
        var activity = new Activity();
        for (DataDirectory each : data.withPeers()) {
            activity.place = 0;
            Segments.readAll(
                    each.journal(), line -> line.entry().ifPresent(entry -> activity.take(entry, each.equals(data))));
        }
        if (activity.first.isAfter(activity.last)) {
            throw Segments.missing(data.journal());
        }
        return activity;
    }

    private void take(Entry entry, boolean own) {
        Instant time = entry.time();
        if (time.equals(Instant.EPOCH)) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "Record " + entry.link().seq() + " of the journal has no valid time.",
                    "Run `glasskey verify`.");
        }
        // A standby's older journal does not make this node's any longer.
        if (own) {
            first = Collections.min(List.of(first, time));
            last = Collections.max(List.of(last, time));
        }
        // A line that is missing or cannot be read leaves a hole in the numbers.
        boolean hole = entry.link().seq() != place + 1;
        place = entry.link().seq();
        if (hole
                || entry.is(Kind.JOURNAL_GAP)
                || entry.is(Kind.JOURNAL_DAMAGED)
                || (entry.is(Kind.JOURNAL_RESUMED) && entry.number(Field.LOST) > 0)) {
            lastGap = Collections.max(List.of(lastGap, time));
        }
        if (entry.is(Kind.SITE_LOADED) && own) {
            loadings.add(new SiteLoad(time, entry.text(Field.FOLDER), entry.text(Field.SHA256)));
        } else if (entry.is(Kind.SHIFTS_CHANGED)) {
            shifts.addAll(List.of(entry.field(Field.SHIFTS, Grant[].class)));
        } else if (!entry.has(Field.DRILL)) {
            takeUse(entry, time);
        }
    }

    private void takeUse(Entry entry, Instant time) {
        String request = entry.text(Field.REQUEST);
        if (entry.is(Kind.SESSION_STARTED)) {
            sessions.add(visit(entry));
        } else if (entry.is(Kind.SESSION_ENDED)) {
            ends.put(entry.text(Field.SESSION), time);
        } else if (entry.is(Kind.COMMAND_STARTED)) {
            // With input or a keyboard, the words are not all that ran.
            if (entry.count(Field.APPROVERS) > 0
                    && !entry.has(Field.SOLO)
                    && entry.number(Field.INPUT_SIZE) == 0
                    && !entry.isTrue(Field.INTERACTIVE)) {
                approved.add(new Approved(
                        visit(entry), entry.text(Field.RULE), List.of(entry.field(Field.APPROVERS, String[].class))));
            }
        } else if (entry.is(Kind.REQUEST_UNSAVED)) {
            grants.remove(request);
        } else if (entry.is(Kind.GRANT_REVOKED)) {
            grants.computeIfPresent(
                    request,
                    (id, grant) ->
                            new Grant(grant.id(), grant.person(), grant.group(), grant.starts(), time, "", List.of()));
        } else if (RequestKind.of(entry) == RequestKind.MEMBERSHIP
                && (entry.is(Kind.REQUEST_OPENED) || entry.is(Kind.REQUEST_APPROVED))) {
            takeMembership(entry, request, time);
        } else if (entry.is(Kind.REQUEST_DENIED)) {
            denied.put(entry.text(Field.COMMAND), time);
        }
    }

    private void takeMembership(Entry entry, String request, Instant time) {
        var ask = new MembershipRequest(
                time,
                request,
                entry.text(Field.REQUESTER),
                entry.text(Field.ADDRESS),
                entry.text(Field.GROUP),
                Durations.parse(entry.text(Field.DURATION)));
        asks.putIfAbsent(request, ask);
        if (entry.is(Kind.REQUEST_APPROVED)) {
            Instant starts = Collections.max(List.of(time, entry.moment(Field.START)));
            grants.put(
                    request,
                    new Grant(
                            new Id(request),
                            ask.person(),
                            ask.group(),
                            starts,
                            starts.plus(ask.length()),
                            "",
                            List.of()));
        }
    }

    private static TargetUse visit(Entry entry) {
        return new TargetUse(
                entry.time(),
                entry.text(Field.SESSION),
                entry.text(Field.PERSON).intern(),
                entry.text(Field.ADDRESS).intern(),
                entry.text(Field.TARGET).intern(),
                entry.text(Field.LOGIN).intern(),
                entry.text(Field.USE).intern(),
                (int) entry.number(Field.PORT),
                entry.text(Field.COMMAND),
                entry.text(Field.GRANT),
                entry.has(Field.BREAKGLASS));
    }

    Instant first() {
        return first;
    }

    Instant last() {
        return last;
    }

    Instant lastGap() {
        return lastGap;
    }

    Stream<MembershipRequest> asksSince(Instant from) {
        return asks.values().stream().filter(ask -> !ask.time().isBefore(from));
    }

    /** Also those that began earlier and were still open. */
    Stream<TargetUse> sessionsSince(Instant from) {
        return sessions.stream()
                .filter(session -> !endOf(session).orElse(session.start()).isBefore(from));
    }

    Optional<Instant> endOf(TargetUse session) {
        return Optional.ofNullable(ends.get(session.session()));
    }

    Stream<Approved> approvedSince(Instant from) {
        return approved.stream().filter(each -> !each.visit().start().isBefore(from));
    }

    Stream<String> deniedSince(Instant from) {
        return denied.entrySet().stream()
                .filter(each -> !each.getValue().isBefore(from))
                .map(Map.Entry::getKey);
    }

    /** By request. One that was revoked ends then. */
    Map<String, Grant> grants() {
        return grants;
    }

    Set<Grant> shifts() {
        return shifts;
    }

    /** By folder. A node loads its site a moment after its journal begins, so the first loading counts from the start. */
    Map<String, String> digestsAt(Instant moment) {
        var digests = new HashMap<String, String>();
        loadings.stream()
                .filter(loading ->
                        !loading.time().isAfter(moment) || loading.time().isBefore(first.plusSeconds(60)))
                .forEachOrdered(loading -> digests.put(loading.folder(), loading.digest()));
        if (digests.isEmpty()) {
            throw new Refusal(Code.BAD_DATA, "The journal does not say which site was in force at " + moment + ".", "");
        }
        return digests;
    }
}
