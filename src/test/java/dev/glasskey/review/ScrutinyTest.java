package dev.glasskey.review;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.approval.Approvals;
import dev.glasskey.credential.Signer;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Filter;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Emergency;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.SiteJournal;
import dev.glasskey.rig.Sites;
import dev.glasskey.search.Events;
import dev.glasskey.search.Search;
import dev.glasskey.site.Site;
import dev.glasskey.site.Topic;
import dev.glasskey.text.Id;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Signals, digests, deadlines and referrals, over weeks of a real journal. It starts on a Sunday. */
class ScrutinyTest {
    private static final Site SITE = Sites.site(
            """
            people:
              ann: {groups: [sre], keys: [<ann>]}
              bob: {groups: [sre], keys: [<bob>]}
              cyd: {groups: [sre, audit], keys: [<cyd>]}
              dev: {groups: [dev], keys: [<dev>]}
              eve: {groups: [audit], keys: [<eve>]}
              fay: {groups: [audit], keys: [<fay>]}
            roles: {auditors: [audit]}
            """, "review: {deadline: 2d}\ntripwires: {targets: ['decoy-*']}\n", "responders: {ann: {keys: [<ann>]}}\n");

    private SiteJournal journaled;
    private Reviews reviews;
    private Signals signals;

    @BeforeEach
    void open(@TempDir Path directory) {
        journaled = new SiteJournal(directory, SITE);
        reviews = new Reviews(
                journaled.snapshots,
                journaled.journals,
                Signer.forJournal(journaled.journals.data().keys()));
        signals = new Signals(journaled.snapshots, journaled.journals, reviews);
    }

    @AfterEach
    void close() {
        journaled.close();
    }

    private Id approval(String requester, String approver, String reason, int seconds) {
        Id id = Id.random();
        Map<String, Object> card = Map.of(
                "request", id, "request_kind", "membership", "requester", requester, "group", "dba", "reason", reason);
        journaled.write(Sites.caller(requester).event(Kind.REQUEST_OPENED).withAll(card));
        journaled.now = journaled.now.plusSeconds(seconds);
        journaled.write(Sites.caller(approver)
                .event(Kind.REQUEST_APPROVED)
                .withAll(card)
                .with("approvers", List.of(approver)));
        return id;
    }

    private Id breakGlass() {
        var emergency = new Emergency(
                Id.random(),
                "ann",
                Sites.key("ann").fingerprint(),
                "hq",
                "outage " + Id.random(),
                journaled.now,
                journaled.now.plusSeconds(60),
                null);
        journaled.write(emergency.describe(Sites.caller("ann").event(Kind.BREAKGLASS_OPENED)));
        return emergency.id();
    }

    private List<String> seenBy(String name, Signal.Sort sort) {
        return signals.week(Sites.caller(name)).signals().stream()
                .filter(signal -> signal.kind() == sort)
                .map(Signal::text)
                .toList();
    }

    @Test
    void reasonsAndHaste_areSignalled_toTheTeamAndAuditors() {
        Stream.of("Urgent fix!", "xxxx", "磁盘", "replica 3 is lagging")
                .forEach(reason -> approval("ann", "bob", reason, 3));
        Stream.of("Disk full", "disk  full.", "DISK FULL").forEach(reason -> approval("bob", "cyd", reason, 2));
        assertThat(seenBy("eve", Signal.Sort.GENERIC_REASON))
                .containsExactly("ann gave the reason 'xxxx' once.", "ann gave the reason 'urgent fix' once.");
        assertThat(seenBy("ann", Signal.Sort.REPEATED_REASON))
                .containsExactly("bob gave the reason 'disk full' 3 times.");
        assertThat(seenBy("ann", Signal.Sort.HASTY_APPROVAL))
                .containsExactly("cyd approved within 2s of the asking, 3 times.");
        journaled.write(Sites.caller("bob")
                .event(Kind.REQUEST_APPROVED)
                .with("requester", "ann")
                .with("ticket", "OPS-1")
                .with("unchecked", "The tracker is away."));
        assertThat(seenBy("ann", Signal.Sort.UNCHECKED_TICKET))
                .singleElement()
                .asString()
                .contains("OPS-1");
        assertThat(signals.week(Sites.caller("dev")).signals()).isEmpty();
        journaled.now = journaled.now.plus(Duration.ofDays(7));
        assertThat(signals.week(Sites.caller("eve")).signals()).isEmpty();
    }

    @Test
    void pair_isSignalled_onlyWhileEachAlmostAlwaysApprovesTheOther() {
        IntStream.range(0, 5).forEach(round -> approval("ann", "bob", "ticket " + round, 9));
        assertThat(seenBy("eve", Signal.Sort.MUTUAL_APPROVAL)).isEmpty();
        IntStream.range(0, 5).forEach(round -> approval("bob", "ann", "ticket " + round, 9));
        assertThat(seenBy("eve", Signal.Sort.MUTUAL_APPROVAL))
                .containsExactly(
                        "In four weeks, bob gave 5 of ann's 5 approvals, and ann gave 5 of bob's 5 approvals.");
        approval("bob", "cyd", "ticket 6", 9);
        assertThat(seenBy("eve", Signal.Sort.MUTUAL_APPROVAL)).isEmpty();
    }

    @Test
    void breakglass_isRising_againstTheWeeksBefore() {
        var rising = new ArrayList<Integer>();
        for (int count : List.of(2, 2, 2, 2, 3, 5)) {
            journaled.now = journaled.now.plus(Duration.ofDays(7));
            IntStream.range(0, count).forEach(round -> breakGlass());
            rising.add(seenBy("eve", Signal.Sort.RISING_BREAKGLASS).size());
        }
        assertThat(rising).containsExactly(0, 0, 0, 0, 0, 1);
    }

    @Test
    void firstVisit_isSignalledOnce_andATripwireAlertsEvenWhenRefused() {
        Consumer<String> visit = target ->
                journaled.write(Sites.caller("ann").event(Kind.SESSION_STARTED).with("target", target));
        visit.accept("db-1");
        journaled.now = journaled.now.plus(Duration.ofDays(60));
        visit.accept("db-1");
        visit.accept("db-2");
        assertThat(seenBy("bob", Signal.Sort.FIRST_VISIT)).containsExactly("ann went to db-2 for the first time.");
        IntStream.range(0, 3)
                .forEach(round -> journaled.write(
                        Sites.caller("bob").event(Kind.ACCESS_REFUSED).with("target", "decoy-1")));
        assertThat(journaled.alerts(Topic.SECURITY))
                .containsExactly("bob touched a tripwire from 203.0.113.9: the target decoy-1.");
        assertThat(seenBy("eve", Signal.Sort.TRIPWIRE)).hasSize(1);
        assertThat(seenBy("bob", Signal.Sort.TRIPWIRE)).isEmpty();
        assertThat(signals.week(Sites.caller("eve")).markdown())
                .contains("db-2")
                .doesNotContain("decoy");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void approverOfAMembershipMeanwhile_cannotSign_whicheverRecordIsReadFirst(boolean glassFirst) {
        Instant start = journaled.now;
        Id id = glassFirst ? breakGlass() : null;
        approval("ann", "bob", "the disk is full", 9);
        if (!glassFirst) {
            journaled.now = start;
            id = breakGlass();
        }
        Id review = id;
        journaled.now = start.plusSeconds(90);
        assertThat(Sites.outcome(() -> reviews.sign(review, Sites.caller("bob"), Conclusion.JUSTIFIED, "fine")))
                .isEqualTo("own_request");
        assertThat(Postmortem.of(reviews.inquire(review, Sites.caller("cyd"))))
                .contains("- Approvers: `bob`", "`bob` approved `dba`\n");
    }

    @Test
    void digest_goesOutOnceEachMonday_andAnOverdueReviewAlertsOnce() {
        Id owed = breakGlass();
        Id signed = breakGlass();
        approval("ann", "bob", "test", 90);
        reviews.sign(signed, Sites.caller("bob"), Conclusion.JUSTIFIED, "fine");
        Runnable chores = () -> {
            reviews.alertOverdue();
            signals.sendDigest();
        };
        chores.run();
        assertThat(journaled.alerts(Topic.DIGEST)).isEmpty();
        journaled.now = journaled.now.plus(Duration.ofDays(1));
        chores.run();
        assertThat(journaled.alerts(Topic.REVIEW)).isEmpty();
        for (int day = 0; day < 9; day++) {
            journaled.now = journaled.now.plus(Duration.ofDays(1));
            chores.run();
        }
        assertThat(journaled.alerts(Topic.DIGEST))
                .containsExactly(
                        "The week from 2026-02-23. Approvals: 1. Breakglass: 2. Reviews owed: 1, of which overdue: 0. Generic reasons: 1.");
        assertThat(journaled.alerts(Topic.REVIEW)).singleElement().asString().contains(owed.value());
    }

    @Test
    void changedJournal_stillGivesItsTimeline_butNoBundleThatVerifies() throws IOException {
        Id id = breakGlass();
        DataDirectory data = journaled.journals.data();
        Bundle good = reviews.export(id, Sites.caller("bob"));
        assertThat(good.manifest().check().intact()).isTrue();
        Path segment = DurableFiles.list(data.journal(), ".jsonl").get(0);
        Files.writeString(segment, Files.readString(segment).replace("outage", "OUTAGE"));
        Timeline timeline = reviews.inquire(id, Sites.caller("bob")).timeline();
        assertThat(timeline.check().finding()).contains("Record 1", "was changed");
        assertThat(timeline.steps()).extracting(Timeline.Step::what).containsExactly("broke the glass");
        Path file = data.root().resolve("bundle.zip");
        try (OutputStream out = Files.newOutputStream(file)) {
            reviews.export(id, Sites.caller("bob")).writeTo(out);
        }
        assertThatThrownBy(() -> Bundle.verify(file, Verifier.forJournal(data.keys()), caution -> {}))
                .hasMessageContaining("did not verify then");
    }

    @Test
    void escalation_isHiddenFromItsRequester_evenAnAuditor_andSettledByAnOutsider() {
        try (var events = new Events(journaled.journals)) {
            var referrals = new Referrals(
                    journaled.snapshots,
                    journaled.journals,
                    new Dossiers(
                            journaled.snapshots, new Approvals(journaled.snapshots, journaled.journals.own()), events));
            Id id = approval("cyd", "bob", "rotating keys", 9);
            Search everything = Search.of(new Filter(null, null, Set.of(), id, null, null), null, null);
            Call.eventually(() -> assertThat(events.stepsOf(id)).hasSize(2));
            assertThat(Sites.outcome(() -> referrals.escalate(id, Sites.caller("ann"), "odd")))
                    .isEqualTo("not_found");
            assertThat(Sites.outcome(() -> referrals.escalate(id, Sites.caller("cyd"), "odd")))
                    .isEqualTo("not_an_approver");
            referrals.escalate(id, Sites.caller("bob"), "odd");
            assertThat(referrals.open(Sites.caller("cyd"))).isEmpty();
            assertThat(events.page(Sites.caller("cyd"), everything, 9).items()).hasSize(2);
            assertThat(events.page(Sites.caller("eve"), everything, 9).items()).hasSize(3);
            assertThat(Sites.outcome(() -> referrals.settle(id, Sites.caller("cyd"), Conclusion.JUSTIFIED, "fine")))
                    .isEqualTo("not_found");
            assertThat(referrals.open(Sites.caller("fay"))).hasSize(1);
            journaled.write(Sites.caller("fay")
                    .event(Kind.REQUEST_VOTED)
                    .withAll(Map.of("request", id, "requester", "cyd", "approvers", List.of("fay"))));
            assertThat(referrals.open(Sites.caller("fay"))).isEmpty();
            referrals.settle(id, Sites.caller("eve"), Conclusion.JUSTIFIED, "fine");

            assertThat(referrals.open(Sites.caller("eve"))).isEmpty();
        }
    }
}
