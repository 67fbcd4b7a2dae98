package dev.glasskey.connector.calendar;

import static dev.glasskey.connector.calendar.Calendars.event;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Grant;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Sites;
import dev.glasskey.rig.TestJournal;
import dev.glasskey.rig.WebService;
import dev.glasskey.rig.WebService.Answer;
import dev.glasskey.site.ConnectorSites;
import dev.glasskey.site.Connectors;
import dev.glasskey.site.Problem;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OnCallTest {
    private static final String ALICE =
            event("DTSTART:20260301T090000Z | DTEND:20260309T090000Z | ATTENDEE:alice@example.org");
    private static final String BOB =
            event("DTSTART:20260309T090000Z | DTEND:20260316T090000Z | ATTENDEE:bob@example.org");
    private static final String FILE = "on_call: {local: {file: rota.ics, eligible: sre}}";

    @TempDir
    Path root;

    @AutoClose
    private final WebService feed = new WebService();

    private TestJournal log;
    private OnCall onCall;
    private Connectors site = feedAt("/s3cret");

    @BeforeEach
    void start() {
        log = new TestJournal(root.resolve("journal"));
        restart();
    }

    @AfterEach
    void stop() {
        onCall.close();
        log.close();
    }

    private Connectors feedAt(String path) {
        return ConnectorSites.read(
                "on_call: {sre-on-call: {url: \"" + feed.url() + path + "\", eligible: sre, stale: 2d}}");
    }

    private void restart() {
        Optional.ofNullable(onCall).ifPresent(OnCall::close);
        onCall = new OnCall(root, root.resolve("cache"), log.journal, log.alerts, log.clock);
    }

    private void serve(String... events) {
        feed.override = request -> new Answer(200, Calendars.of(events));
    }

    private void write(String text) throws IOException {
        DurableFiles.replace(root.resolve("policy/rota.ics"), text.getBytes(UTF_8));
    }

    private List<String> after(Duration time) {
        log.clock.advance(time);
        onCall.tick(site, ConnectorSites.PEOPLE);
        Call.eventually(() -> assertThat(onCall.isBusy()).isFalse());
        onCall.tick(site, ConnectorSites.PEOPLE);
        return onCall.shifts().stream().map(Grant::person).toList();
    }

    @Test
    void shifts_followTheFeed_withTheirMargin_andOnTheRecord() {
        serve(ALICE, BOB);
        after(Duration.ZERO);
        List<Grant> shifts = onCall.shifts();
        assertThat(Calendars.spans(shifts))
                .containsExactly("alice 03-01 08:45/03-09 09:15", "bob 03-09 08:45/03-16 09:15");
        serve(BOB, ALICE);
        after(Duration.ofMinutes(4));
        assertThat(feed.asked).hasSize(1);
        after(Duration.ofHours(2));
        assertThat(onCall.shifts()).isSameAs(shifts);
        assertThat(onCall.troubles()).isEmpty();

        serve(ALICE.replace("0309", "0305"), BOB.replace("bob@", "robert@"));
        assertThat(after(Duration.ofMinutes(5))).containsExactly("alice");
        assertThat(onCall.shifts().get(0).id()).isEqualTo(shifts.get(0).id());
        assertThat(onCall.troubles().get("sre-on-call")).contains("'robert@example.org' matches no one");
        after(Duration.ofHours(2));
        assertThat(log.alerts(Alert.Urgency.NEWS)).singleElement().asString().contains("robert@example.org");

        restart();
        site = Connectors.EMPTY;
        assertThat(after(Duration.ZERO)).isEmpty();
        List<JsonNode> events = log.events(Kind.SHIFTS_CHANGED);
        assertThat(events).extracting(event -> event.path("shifts").size()).containsExactly(2, 1, 0);
        assertThat(events.get(0).path("shifts")).hasToString(Json.write(shifts));
    }

    @Test
    void theCopy_outlastsAnOutageAndARestart_untilItIsStale() {
        serve(ALICE);
        after(Duration.ZERO);
        feed.override = request -> new Answer(200, "<html>Sign in to see /s3cret");
        restart();
        assertThat(after(Duration.ofHours(1))).containsExactly("alice");
        assertThat(onCall.troubles().get("sre-on-call"))
                .contains("not iCalendar", "copy from 2026-03-01T12:00:00Z")
                .doesNotContain("s3cret");
        assertThat(log.alerts(Alert.Urgency.ALARM)).isEmpty();
        assertThat(log.events(Kind.SHIFTS_CHANGED)).hasSize(1);

        feed.override = request -> new Answer(503, "");
        assertThat(after(RotaWatcher.PATIENCE)).containsExactly("alice");
        assertThat(log.alerts(Alert.Urgency.ALARM)).hasSize(1);
        assertThat(after(Duration.ofDays(2))).isEmpty();
        assertThat(log.alerts(Alert.Urgency.ALARM)).hasSize(2).last().asString().contains("503", "stale");

        serve(ALICE);
        assertThat(after(Duration.ofMinutes(1))).containsExactly("alice");
        assertThat(log.alerts(Alert.Urgency.NEWS)).singleElement().asString().contains("can be read again");

        feed.override = request -> null;
        site = feedAt("/another");
        assertThat(after(Duration.ZERO)).isEmpty();
    }

    @Test
    void aFile_countsAtOnce_whileAFeedHangs_andABadEditLeavesTheLastGoodOne() throws IOException {
        feed.override = request -> WebService.HANG;
        site = ConnectorSites.read(FILE.replace("}}", "}, dead: {url: \"" + feed.url() + "\", eligible: sre}}"));
        for (String text : List.of(Calendars.of(BOB), Calendars.of(ALICE), "BEGIN:VCALENDAR\n")) {
            write(text);
            onCall.tick(site, ConnectorSites.PEOPLE);
            assertThat(onCall.shifts())
                    .extracting(Grant::person)
                    .containsExactly(text.contains("bob") ? "bob" : "alice");
        }
        assertThat(onCall.troubles().get("local")).contains("policy/rota.ics:1: It is cut off");
        onCall.tick(site, Map.of());
        assertThat(onCall.shifts()).isEmpty();
    }

    @Test
    void withoutAJournal_shiftsEndButNoneStarts() {
        serve(ALICE);
        after(Duration.ZERO);
        log.close();
        log = TestJournal.broken(root.resolve("broken"));
        restart();
        serve(BOB);
        assertThat(after(Duration.ZERO)).isEmpty();
        assertThat(onCall.troubles().get("sre-on-call")).contains("New shifts wait");
    }

    @Test
    void check_listsErrorsAndUnmatchedPeople() throws IOException {
        Supplier<OnCall.Findings> check =
                () -> OnCall.check(root, ConnectorSites.read(FILE), ConnectorSites.PEOPLE, Sites.NOON);
        assertThat(check.get().errors()).singleElement().asString().contains("rota.ics does not exist");
        write(Calendars.of(ALICE, event("DTSTART:20260501 | SUMMARY:carol"), event("SUMMARY:bob")));
        assertThat(check.get().errors())
                .extracting(Problem::toString)
                .containsExactly("policy/rota.ics:12: This VEVENT has no DTSTART.");
        assertThat(check.get().warnings())
                .extracting(Problem::toString)
                .containsExactly(
                        "policy/rota.ics:10: SUMMARY 'carol' matches no one.",
                        "policy/rota.ics: Some of its times have no zone, and are taken as UTC. Give local a 'zone'.");
    }
}
