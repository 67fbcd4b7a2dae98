package dev.glasskey.connector.ticket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.ManualClock;
import dev.glasskey.rig.TrackerService;
import dev.glasskey.rig.WebService;
import dev.glasskey.rig.WebService.Answer;
import dev.glasskey.site.ConnectorSites;
import dev.glasskey.site.Tracker;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TicketsTest {
    @AutoClose
    private final TrackerService service = new TrackerService();

    private final ManualClock clock = new ManualClock();
    private Tickets tickets = new Tickets(clock, Call.PATIENCE);
    private String settings = "when_away: flag";

    @BeforeEach
    void fill() {
        service.jira("OPS-1", "OPS-1", "indeterminate", "alice", "bob");
        service.jira("OPS-2", "OPS-2", "done", "alice", "alice");
        service.jira("OPS-3", "OPS-3", "new", null, "alice");
        service.jira("OPS-4", "OPS-4", "new", "bob", "al\u0131ce");
        service.jira("OPS-5", "PLAY-9", "new", "alice", "alice");
        service.github("acme/ops", 1, "open", "alice", "bob");
        service.github("acme/ops", 2, "closed", "alice", "alice");
        service.github("acme/ops", 3, "open", "bob", "bob");
        service.github("acme/play", 7, "open", "alice", "alice");
        service.pagerDuty("Q1ABCDEF", 1, "PSVC1", "acknowledged", "alice");
        service.pagerDuty("Q2ABCDEF", 2, "PSVC1", "resolved", "alice");
        service.pagerDuty("Q3ABCDEF", 3, "PSVC1", "triggered", "bob");
        service.pagerDuty("Q4ABCDEF", 4, "POTHER", "triggered", "alice");
    }

    private String check(String tracker, String ticket) {
        return check(tracker, ticket, "alice");
    }

    private String check(String tracker, String ticket, String person) {
        try {
            Verdict verdict = tickets.check(
                    ConnectorSites.read(service.trackers(settings)).trackers().get(tracker),
                    ticket,
                    ConnectorSites.PEOPLE.get(person));
            return verdict.unchecked() == null ? "ok " + verdict.ticket() : "flagged " + verdict.unchecked();
        } catch (Refusal refusal) {
            return refusal.code() + " " + refusal.why();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            jira | ops-1 | ok OPS-1
            jira | https://acme.example/browse/OPS-1?focusedId=3 | ok OPS-1
            jira | OPS-3 | ok OPS-3
            jira | OPS-2 | bad_ticket OPS-2 is not open: its status is 'Won't Do'
            jira | OPS-4 | bad_ticket OPS-4 does not involve 'alice@example.org'
            jira | OPS-5 | bad_ticket PLAY-9 is in 'PLAY'
            jira | OPS-6 | bad_ticket jira has no ticket OPS-6
            github | #1 | ok acme/ops#1
            github | acme/ops#1 | ok acme/ops#1
            github | https://git.example/acme/ops/issues/1#issuecomment-5 | ok acme/ops#1
            github | 2 | bad_ticket acme/ops#2 is not open
            github | 3 | bad_ticket acme/ops#3 does not involve 'alice-gh'
            github | acme/play#7 | bad_ticket acme/play#7 is in 'acme/play'
            pagerduty | #1 | ok Q1ABCDEF
            pagerduty | https://acme.example/incidents/Q1ABCDEF | ok Q1ABCDEF
            pagerduty | 2 | bad_ticket Q2ABCDEF is not open
            pagerduty | q3abcdef | bad_ticket Q3ABCDEF does not involve
            pagerduty | 4 | bad_ticket Q4ABCDEF is in 'POTHER'
            """)
    void aTicket_mustExist_beOpen_andInvolveTheRequester(String tracker, String ticket, String outcome) {
        assertThat(check(tracker, ticket)).startsWith(outcome);
    }

    @Test
    void theSite_saysWhoIsInvolved() {
        settings = "accounts: {nomail: \"5b10:bob\"}";
        assertThat(check("jira", "OPS-1", "nomail")).isEqualTo("ok OPS-1");
        Tracker strict = ConnectorSites.read(
                        service.trackers("").replace("type: jira", "type: jira, reporter_counts: no"))
                .trackers()
                .get("jira");
        assertThatThrownBy(() -> tickets.check(strict, "OPS-3", ConnectorSites.PEOPLE.get("alice")))
                .hasMessageContaining("does not involve");
    }

    @Test
    void whatIsWrongOnItsFace_isRefusedUnasked_evenInAnOutage() {
        service.override = request -> new Answer(503, "");
        for (String tracker : List.of("jira", "github", "pagerduty")) {
            for (String ticket : List.of(
                    "",
                    "../myself",
                    "OPS-1/../2",
                    "OPS-1 x",
                    "1%2F",
                    "OPS-1\r\nX: y",
                    "9".repeat(30),
                    "acme/..#1",
                    "PLAY-1",
                    "\u0661",
                    "A".repeat(5000))) {
                assertThat(check(tracker, ticket)).as(tracker + " " + ticket).startsWith("bad_ticket");
            }
        }
        assertThat(check("jira", "OPS-1", "nomail")).startsWith("bad_ticket The site does not say who nomail is");
        assertThat(service.asked).isEmpty();
    }

    @Test
    void anOutage_flagsOrRefuses_asTheSiteChooses() {
        service.override = request -> new Answer(503, "<html>");
        assertThat(check("github", "1"))
                .isEqualTo("flagged The tracker github could not confirm acme/ops#1: it answered 503.");
        service.override = request -> WebService.HANG;
        tickets = new Tickets(clock, Duration.ofMillis(150));
        assertThat(check("pagerduty", "1")).startsWith("flagged").contains("did not answer");
        service.close();
        tickets = new Tickets(clock);
        assertThat(check("jira", "OPS-1")).startsWith("flagged").contains("cannot be reached");
        settings = "";
        assertThat(check("jira", "OPS-1")).startsWith("tracker_unavailable").contains("cannot be reached");
    }

    @Test
    void nothingThatOneTicketCanCause_passesForAnOutage() {
        for (Answer answer : List.of(
                new Answer(500, ""),
                new Answer(403, ""),
                new Answer(401, ""),
                new Answer(200, "<html>"),
                new Answer(200, "{}"),
                new Answer(404, "", Map.of("X-Seraph-LoginReason", "AUTHENTICATED_FAILED")))) {
            service.override = request -> request.path().endsWith("9") ? answer : null;
            for (String tracker : List.of("jira", "github", "pagerduty")) {
                assertThat(check(tracker, tracker.equals("jira") ? "OPS-9" : "9"))
                        .as(answer.toString())
                        .startsWith("tracker_unavailable");
            }
        }
    }

    @Test
    void anIssueThatWasTransferredOrDeleted_countsWhereItIsNow() {
        service.override = request -> request.path().endsWith("/8")
                ? new Answer(301, "", Map.of("Location", service.url() + "/repos/acme/play/issues/7"))
                : null;
        assertThat(check("github", "8")).startsWith("bad_ticket acme/play#7 is in");
        service.override = request -> new Answer(410, "");
        assertThat(check("github", "8")).startsWith("bad_ticket github has no ticket");
    }

    @Test
    void aRateLimit_isHeeded_andNeverFlags() {
        String reset = String.valueOf(clock.instant().plusSeconds(90).getEpochSecond());
        service.override =
                request -> new Answer(403, "", Map.of("x-ratelimit-remaining", "0", "x-ratelimit-reset", reset));
        assertThat(check("github", "1")).startsWith("tracker_unavailable").contains("until 2026-03-01T12:01:30Z");
        service.override = request -> null;
        assertThat(check("github", "1")).startsWith("tracker_unavailable");
        assertThat(service.asked).hasSize(1);
        clock.advance(Duration.ofSeconds(90));
        for (int count = 0; count < Tickets.MOST_PER_MINUTE; count++) {
            assertThat(check("github", "1")).startsWith("ok");
        }
        assertThat(check("github", "1")).startsWith("too_many");
        assertThat(check("github", "1", "bob")).startsWith("ok");
    }
}
