package dev.glasskey.connector.calendar;

import static dev.glasskey.connector.calendar.Calendars.event;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.connector.Http;
import dev.glasskey.policy.Grant;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.ConnectorSites;
import dev.glasskey.site.Rota;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAdjusters;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Read on 1 March 2026. Clocks go forward on the 8th in the United States, and on the 29th in Europe. */
class ParsedCalendarTest {
    private static final String DAY = "DTSTART:20260302T090000Z | DTEND:20260302T170000Z | ";
    private static final String DAILY =
            "UID:u | SUMMARY:alice | DTSTART;TZID=Europe/Berlin:20260302T090000 | DURATION:PT1H | RRULE:FREQ=DAILY;COUNT=4";

    private String settings = "";

    private ParsedCalendar read(byte[] content) {
        Rota rota = ConnectorSites.read("on_call: {a: {file: r.ics, eligible: sre, margin: 0, " + settings + "}}")
                .onCall()
                .get("a");
        return ParsedCalendar.of(content, rota, ConnectorSites.PEOPLE, Sites.NOON, Duration.ofDays(35));
    }

    private ParsedCalendar read(String... parts) {
        return read(Calendars.of(parts).getBytes(UTF_8));
    }

    private List<String> spans(String... parts) {
        ParsedCalendar parsed = read(parts);
        assertThat(parsed.flaws()).isEmpty();
        return Calendars.spans(parsed.shifts());
    }

    @Test
    void weeklyHandOvers_stayOnTheLocalClock_andLeaveNoGap() {
        String rule = " | RRULE:FREQ=WEEKLY;INTERVAL=2;UNTIL=20260309T130000Z";
        assertThat(spans(
                        event(
                                "SUMMARY:alice | DTSTART;TZID=America/New_York:20240108T090000 | DTEND;TZID=America/New_York:20240115T090000"
                                        + rule),
                        event(
                                "SUMMARY:bob | DTSTART;TZID=America/New_York:20240115T090000 | DTEND;TZID=America/New_York:20240122T090000"
                                        + rule)))
                .containsExactly(
                        "bob 02-23 14:00/03-02 14:00", "alice 03-02 14:00/03-09 13:00", "bob 03-09 13:00/03-16 13:00");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', textBlock = """
            DTSTART;TZID=Europe/Berlin:20260328T023000 | DURATION:PT1H | RRULE:FREQ=DAILY;COUNT=3 > 03-28 01:30/03-28 02:30, 03-29 01:30/03-29 02:30, 03-30 00:30/03-30 01:30
            DTSTART;TZID=Europe/Berlin:20260328T120000 | DURATION:P1D > 03-28 11:00/03-29 10:00
            DTSTART;TZID=Europe/Berlin:20260328T120000 | DURATION:PT24H > 03-28 11:00/03-29 11:00
            DTSTART;TZID=Europe/Berlin:20260302T090000 | DTEND;TZID=Asia/Tokyo:20260302T190000 > 03-02 08:00/03-02 10:00
            DTSTART;VALUE=DATE:20260308 > 03-08 06:00/03-09 05:00
            DTSTART:20260302 | DTEND:20260304 > 03-02 06:00/03-04 06:00
            DTSTART:20260302T090000 | DTEND:20260302T100000 > 03-02 15:00/03-02 16:00
            DTSTART:20260131T090000Z | DURATION:PT1H | RRULE:FREQ=MONTHLY;COUNT=2 > 03-31 09:00/03-31 10:00
            DTSTART:20250131T090000Z | DURATION:PT1H | RRULE:FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1 > 03-31 09:00/03-31 10:00
            DTSTART:20250101T090000Z | DURATION:PT1H | RRULE:FREQ=DAILY;COUNT=426 > 03-02 09:00/03-02 10:00
            DTSTART:20260302T090000Z | DURATION:PT1H | rrule:freq=daily;until=20260303; > 03-02 09:00/03-02 10:00, 03-03 09:00/03-03 10:00
            DTSTART:20260302 | RRULE:FREQ=DAILY;UNTIL=20260302T235959Z > 03-02 06:00/03-03 06:00
            DTSTART:20260302T090000Z | DURATION:PT1H | RRULE:FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30 > 03-02 09:00/03-02 10:00
            DTSTART:20260101T090000Z | DURATION:PT1H | RDATE:20260303T090000Z | RDATE;VALUE=PERIOD:20260304T090000Z/PT2H,20260305T090000Z/20260305T120000Z > 03-03 09:00/03-03 10:00, 03-04 09:00/03-04 11:00, 03-05 09:00/03-05 12:00
            """)
    void times_areReadAsTheirWriterMeantThem(String lines, String expected) {
        settings = "zone: America/Chicago";
        assertThat(String.join(", ", spans(event("SUMMARY:alice | " + lines))).replace("alice ", ""))
                .isEqualTo(expected);
    }

    @Property(seed = "8", tries = 150)
    void aWeeklyRule_givesWhatCountingTheDaysGives(
            @ForAll @IntRange(max = 900) int age,
            @ForAll @IntRange(min = 1, max = 5) int interval,
            @ForAll @Size(max = 4) Set<DayOfWeek> others,
            @ForAll DayOfWeek weekStart,
            @ForAll @IntRange(max = 300) int count) {
        LocalDate first = LocalDate.of(2026, 3, 10).minusDays(age);
        var days = new LinkedHashSet<>(others);
        days.add(first.getDayOfWeek());
        LocalDate week = first.with(TemporalAdjusters.previousOrSame(weekStart));
        List<Instant> expected = first.datesUntil(LocalDate.of(2026, 4, 6))
                .filter(day -> days.contains(day.getDayOfWeek()) && ChronoUnit.WEEKS.between(week, day) % interval == 0)
                .limit(count == 0 ? Long.MAX_VALUE : count)
                .map(day -> day.atTime(9, 0).atZone(ZoneId.of("Europe/Berlin")).toInstant())
                .filter(Sites.NOON::isBefore)
                .toList();
        String rule = "FREQ=WEEKLY;INTERVAL=%d;WKST=%.2s;BYDAY=%s%s"
                .formatted(
                        interval,
                        weekStart,
                        days.stream().map(day -> day.name().substring(0, 2)).collect(Collectors.joining(",")),
                        count == 0 ? "" : ";COUNT=" + count);
        assertThat(read(event("SUMMARY:alice | DURATION:PT1H | DTSTART;TZID=Europe/Berlin:" + first + "T090000 | RRULE:"
                                + rule))
                        .shifts())
                .as(rule)
                .extracting(Grant::starts)
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "EXDATE;TZID=Europe/Berlin:20260302T090000,20260303T090000 | EXDATE:20260305T080000Z",
                "EXDATE:20260302T090000 | EXDATE;VALUE=DATE:20260303,20260305",
                "EXDATE:20260302T060000,20260303T000000 | EXDATE;TZID=\"Europe/Berlin:20260305T090000\""
            })
    void excludedDates_areNoShifts(String lines) {
        assertThat(spans(event(DAILY + " | " + lines))).containsExactly("alice 03-04 08:00/03-04 09:00");
    }

    @Test
    void singleShifts_moveChangeHandsAndAreCancelled_inAnyOrder() {
        String third = "UID:u | RECURRENCE-ID:20260303T080000Z | DURATION:PT2H | ";
        assertThat(spans(
                        event(third + "SEQUENCE:2 | DTSTART:20260310T080000Z | SUMMARY:bob"),
                        event(DAILY),
                        event(third + "SEQUENCE:1 | DTSTART:20260311T080000Z | SUMMARY:al"),
                        event("UID:u | RECURRENCE-ID;TZID=Europe/Berlin:20260304T090000 | STATUS:CANCELLED"),
                        event("UID:u | RECURRENCE-ID:20260305T080000Z | DTSTART:20270101 | SUMMARY:alice")))
                .containsExactly("alice 03-02 08:00/03-02 09:00", "bob 03-10 08:00/03-10 10:00");
        assertThat(spans(event(DAILY + " | STATUS:CANCELLED"), event(third + "DTSTART:20260310T080000Z | SUMMARY:bob")))
                .isEmpty();
        assertThat(spans(event(DAILY), event("UID:u | SEQUENCE:1 | STATUS:CANCELLED")))
                .isEmpty();
        assertThat(spans("METHOD:CANCEL | ", event(DAILY))).isEmpty();
        assertThat(
                        spans(
                                event(DAILY),
                                event(
                                        "UID:u | RECURRENCE-ID;RANGE=THISANDFUTURE:20260304T080000Z | DTSTART:20260304T100000Z | DURATION:PT2H | SUMMARY:bob")))
                .containsExactly(
                        "alice 03-02 08:00/03-02 09:00",
                        "alice 03-03 08:00/03-03 09:00",
                        "bob 03-04 10:00/03-04 12:00",
                        "bob 03-05 10:00/03-05 12:00");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                ";VALUE=DATE:20260303",
                ";TZID=Tokyo Standard Time:20260303T000000",
                ":20260302T230000Z",
                ":20260303T080000Z"
            })
    void aWholeDay_isMovedByWhicheverMidnightNamesIt(String id) {
        assertThat(spans(
                        event("UID:u | SUMMARY:alice | DTSTART;VALUE=DATE:20260302 | RRULE:FREQ=DAILY;COUNT=2"),
                        event("UID:u | SUMMARY:alice | DTSTART;VALUE=DATE:20260306 | RECURRENCE-ID" + id)))
                .containsExactly("alice 03-02 00:00/03-03 00:00", "alice 03-06 00:00/03-07 00:00");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', textBlock = """
            W. Europe Standard Time > 08:00 > 07:00
            Central America Standard Time > 15:00 > 15:00
            "(UTC-08:00) Pacific Time (US & Canada)" > 17:00 > 16:00
            "(GMT+02:00) Helsinki, Kyiv, Riga" > 07:00 > 06:00
            /mozilla.org/20050126_1/America/Denver > 16:00 > 15:00
            europe/london > 09:00 > 08:00
            UTC+03 > 06:00 > 06:00
            "Ours, custom" > 05:30 > 04:30
            """)
    void zones_areFoundByAnyOfTheirNames(String zone, String winter, String summer) {
        String custom = "BEGIN:VTIMEZONE | TZID:Ours\\, custom | "
                + "BEGIN:STANDARD | DTSTART:16010101T030000 | TZOFFSETFROM:+0430 | TZOFFSETTO:+0330 | RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=9 | END:STANDARD | "
                + "BEGIN:DAYLIGHT | DTSTART:16010101T020000 | TZOFFSETFROM:+0330 | TZOFFSETTO:+0430 | RRULE:FREQ=YEARLY;BYDAY=3SU;BYMONTH=3 | END:DAYLIGHT | END:VTIMEZONE | ";
        assertThat(spans(
                        event("SUMMARY:alice | DTSTART;TZID=" + zone
                                + ":20260302T090000 | DURATION:PT1H | RRULE:FREQ=WEEKLY;INTERVAL=4"),
                        custom))
                .extracting(span -> span.substring(6, 17))
                .containsExactly("03-02 " + winter, "03-30 " + summer);
    }

    @Test
    void withoutAZoneInTheSite_theCalendarsOwnCounts() {
        assertThat(spans("X-WR-TIMEZONE:Asia/Tokyo | ", event("SUMMARY:alice | DTSTART:20260303")))
                .containsExactly("alice 03-02 15:00/03-03 15:00");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', quoteCharacter = '`', textBlock = """
            ATTENDEE:alice@example.org | SUMMARY:On Call - bob > alice >
            ATTENDEE;CN="Smith; A: x":MAILTO:ALICE@EXAMPLE.ORG | attendee:mailto:al+ops@example.org > al alice >
            ATTENDEE;CN=Smith, Al;ROLE=CHAIR:mailto:alice@example.org > alice >
            ATTENDEE;MEMBER="mailto:a@x","mailto:b@x";RSVP=TRUE:mailto:alice@example.org > alice >
            ATTENDEE;EMAIL=bob@example.org:urn:uuid:1 > bob >
            ATTENDEE;partstat=declined:mailto:alice@example.org | SUMMARY:alice > >
            ATTENDEE;PARTSTAT=DELEGATED:mailto:alice@example.org | ATTENDEE:mailto:bob@example.org > bob >
            ATTENDEE;CUTYPE=ROOM:mailto:room@example.org | SUMMARY:bob > bob >
            SUMMARY:bob | BEGIN:VALARM | ATTENDEE:mailto:alice@example.org | END:VALARM > bob >
            ATTENDEE;CN=alice:mailto:alice@elsewhere.example | SUMMARY:alice > > matches no one
            ATTENDEE:mallory@example.org > > mallory is in no group that is eligible
            SUMMARY:On call: ALICE. > alice >
            SUMMARY:Alice's week (alice@example.org) > alice >
            SUMMARY:Primary - Al Bundy > bob >
            SUMMARY:Primary\\nJOSÉ > nomail >
            SUMMARY:alice for bob > > could mean alice or bob
            SUMMARY:alice for mallory > > could mean alice or mallory
            SUMMARY:malice alice-b alice.smith alice@elsewhere.example alicé > > matches no one
            SUMMARY:Canceled: alice > >
            SUMMARY:alice | STATUS:TENTATIVE > > only tentative
            LOCATION:alice > > names no one
            """)
    void peopleMatch_onlyBeyondDoubt(String lines, String people, String doubt) {
        settings = "aliases: {bob: Al Bundy, nomail: José}";
        ParsedCalendar parsed = read(event(DAY + lines));
        assertThat(parsed.shifts().stream().map(Grant::person).collect(Collectors.joining(" ")))
                .isEqualTo(Objects.toString(people, ""));
        assertThat(parsed.doubts())
                .hasSize(doubt == null ? 0 : 1)
                .allMatch(problem -> problem.message().contains(doubt));
    }

    @Test
    void theSite_canNarrowWhatIsMatched() {
        settings = "match: attendee";
        assertThat(spans(event(DAY + "SUMMARY:alice"))).isEmpty();
        settings = "match: summary";
        assertThat(spans(event(DAY + "SUMMARY:alice | ATTENDEE:bob@example.org")))
                .containsExactly("alice 03-02 09:00/03-02 17:00");
        assertThat(spans(event(DAY + "SUMMARY:alice | ATTENDEE;PARTSTAT=DECLINED:alice@example.org")))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', textBlock = """
            EXDATE;TZID=Mars/Olympus:20260303T090000 > zone 'Mars/Olympus' is unknown
            EXDATE:3 March > is not a time
            EXDATE:20260230 > that exist
            RRULE:FREQ=SECONDLY > HOURLY to YEARLY
            RRULE:FREQ=DAILY;INTERVAL=0 > at 'INTERVAL=0'
            RRULE:FREQ=WEEKLY;BYDAY=XX > not a valid rule
            RRULE:FREQ=YEARLY;BYDAY=MO,TU,WE,TH;BYHOUR=1,2,3,4;BYMINUTE=1,2,3 > more than 2000 times
            EXRULE:FREQ=WEEKLY > not supported
            DTEND:20260301T000000Z > before the start
            DTSTART:20260303T000000Z > given twice
            """)
    void aBrokenEvent_grantsNothing_andSpoilsNoOther(String line, String cause) {
        ParsedCalendar parsed = read(event(DAILY + " | " + line), event(DAY + "SUMMARY:bob"));
        assertThat(parsed.shifts()).extracting(Grant::person).containsExactly("bob");
        assertThat(parsed.flaws())
                .singleElement()
                .asString()
                .startsWith("policy/r.ics:9: ")
                .contains(cause);
    }

    @Test
    void encodingsLineEndsAndFolding_changeNothing() {
        settings = "aliases: {bob: Zoë}";
        String text = Calendars.of(event(DAY + "SUMM\r\n ARY:Zo\r\n\të"));
        var files = new ArrayList<byte[]>();
        for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE")) {
            for (String form : List.of(
                    text,
                    "\ufeff" + text,
                    text.replace("\r\n", "\n").strip(),
                    text.replace("\r\n", "\r\r"),
                    text.toLowerCase(Locale.ROOT),
                    text + text)) {
                files.add(form.getBytes(Charset.forName(charset)));
            }
        }
        files.add(text.replace("ë", "\u00c3\r\n \u00ab").getBytes(StandardCharsets.ISO_8859_1));
        assertThat(files)
                .allSatisfy(file -> assertThat(Calendars.spans(read(file).shifts()))
                        .containsExactly("bob 03-02 09:00/03-02 17:00"));
        assertThat(read(text.getBytes(StandardCharsets.ISO_8859_1)).doubts())
                .singleElement()
                .asString()
                .contains("not in UTF-8");
    }

    @Test
    void aCalendarThatIsBrokenOrPastALimit_isRefusedWhole() {
        String whole = Calendars.of(event(DAILY));
        String endless = event("SUMMARY:alice | DTSTART:00010101T000000Z | DURATION:PT1H | RRULE:FREQ=HOURLY;BYMINUTE="
                + "1,".repeat(1500) + "1;COUNT=999999");
        Map.of(
                        "",
                        "It is empty",
                        "<html>",
                        "not iCalendar",
                        whole.substring(0, whole.indexOf("END:")),
                        "cut off",
                        whole.replace("END:VEVENT", "END:VTODO"),
                        "does not close what line 3 begins",
                        Calendars.of(event(DAILY + " | EXDATE 20260303")),
                        "not of the form NAME:value",
                        Calendars.of("BEGIN:X | ".repeat(50_000)),
                        "nested",
                        whole + " ".repeat(Http.BODY_LIMIT),
                        "larger than 8 MiB",
                        Calendars.of(event(DAY + "RRULE:FREQ=HOURLY;BYMINUTE=0,5,10,15,20,25,30,35,40")),
                        "more than 7000 shifts",
                        Calendars.of(endless),
                        "steps to expand")
                .forEach((text, cause) -> assertThatThrownBy(() -> read(text.getBytes(UTF_8)))
                        .isInstanceOf(CalendarError.class)
                        .hasMessageContaining(cause));
    }
}
