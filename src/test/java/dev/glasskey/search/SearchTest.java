package dev.glasskey.search;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Filter;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Redactor;
import dev.glasskey.journal.Segments;
import dev.glasskey.policy.Caller;
import dev.glasskey.recording.Header;
import dev.glasskey.recording.Outline;
import dev.glasskey.recording.Playback;
import dev.glasskey.recording.Recording;
import dev.glasskey.recording.Recordings;
import dev.glasskey.recording.Reel;
import dev.glasskey.recording.Track;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.SiteJournal;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Glob;
import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SearchTest {
    private static final Caller AUDITOR = Sites.caller("eve");
    private static final Filter ALL = new Filter(null, null, Set.of(), null, null, null);

    @TempDir
    Path directory;

    private static List<String> lines(Events events, Search search, int size) {
        var lines = new ArrayList<String>();
        Call.eventually(
                () -> assertThat(events.page(AUDITOR, search, size).behind()).isFalse());
        Page<Entry> page = events.page(AUDITOR, search, size);
        page.items().forEach(entry -> lines.add(entry.line()));
        if (page.next() != null) {
            lines.addAll(lines(events, search.after(Long.parseLong(page.next(), 16)), size));
        }
        return lines;
    }

    @Test
    void pages_holdExactlyWhatAScanFinds_newestFirst_evenAfterTheIndexIsDamaged() throws IOException {
        var random = new Random(6);
        try (var journaled = new SiteJournal(directory, Site.EMPTY)) {
            for (int count = 0; count < 400; count++) {
                journaled.now = journaled.now.plusMillis(random.nextInt(3));
                journaled
                        .journals
                        .own()
                        .note(new Event(random.nextBoolean() ? Kind.COMMAND_STARTED : Kind.SESSION_ENDED)
                                .with("person", "P" + random.nextInt(4))
                                .with("approvers", List.of("p" + random.nextInt(4)))
                                .with("target", "db-" + random.nextInt(12)));
            }
            journaled.write(new Event(Kind.NODE_STOPPED));
            var journal = new ArrayList<Entry>();
            Segments.readAll(
                    journaled.journals.data().journal(),
                    line -> line.entry()
                            .filter(entry -> !entry.is(Kind.JOURNAL_CHECKPOINT))
                            .ifPresent(entry -> journal.add(0, entry)));
            try (var events = new Events(journaled.journals)) {
                for (int round = 0; round < 40; round++) {
                    var filter = new Filter(
                            random.nextBoolean() ? null : "p" + random.nextInt(4),
                            random.nextBoolean() ? null : Glob.of("db-1*"),
                            random.nextBoolean() ? Set.of() : Set.of("command.started"),
                            null,
                            random.nextBoolean() ? null : Sites.NOON.plusMillis(random.nextInt(300)),
                            random.nextBoolean() ? null : Sites.NOON.plusMillis(random.nextInt(500)));
                    assertThat(lines(events, Search.of(filter, null, null), 37))
                            .as("%s", filter)
                            .isEqualTo(journal.stream()
                                    .filter(filter)
                                    .map(Entry::line)
                                    .toList());
                }
            }
            Files.writeString(journaled.journals.data().index().resolve("events/segments_9"), "torn");
            try (var events = new Events(journaled.journals)) {
                assertThat(lines(events, Search.of(ALL, null, null), 500)).hasSize(401);
            }
        }
    }

    @Test
    void words_areFoundWhole_acrossPunctuation_andCsvCellsStayText() throws IOException {
        try (var journaled = new SiteJournal(directory, Site.EMPTY);
                var events = new Events(journaled.journals)) {
            journaled.write(new Event(Kind.COMMAND_STARTED)
                    .with("command", "=cat /etc/NGINX.conf;@x \"é\"\n重启")
                    .with("reason", " -2+3"));
            assertThat(Stream.of("nginx conf", "/etc/nginx", "É", "重启", "ngin", "conf nginx")
                            .map(words -> lines(events, Search.of(ALL, words, null), 9)
                                    .size()))
                    .containsExactly(1, 1, 1, 1, 0, 0);
            assertThat(Stream.of("***", "x".repeat(201)).map(words -> Sites.outcome(() -> Search.of(ALL, words, null))))
                    .containsExactly("usage", "too_large");
            var csv = new ByteArrayOutputStream();
            Csv.write(events.export(AUDITOR, Search.of(ALL, "nginx", null)), csv);
            assertThat(csv.toString(UTF_8).lines())
                    .hasSize(2)
                    .last()
                    .asString()
                    .contains("\"'=cat /etc/NGINX.conf;'@x \"\"é\"\"<LF>重启\"", "\"' -2+3\"")
                    .doesNotContain(";@");
        }
    }

    @Test
    void longRecording_isSearched_andPlaysOnFromEachStop_untilItIsRemoved() throws IOException {
        try (var journaled = new SiteJournal(
                        directory, Sites.site("people: {eve: {groups: [sre], keys: [<eve>]}}", "", ""));
                var events = new Events(journaled.journals);
                var replays = new Replays(journaled.snapshots, journaled.journals, events)) {
            var recordings = new Recordings(journaled.journals.data().recordings());
            Id id = Id.random();
            journaled.write(AUDITOR.event(Kind.SESSION_STARTED).with("session", id));
            Recording recording = recordings.start(
                    new Header(id, "eve", "db-1", "root", null, journaled.now, "xterm", 80, 24),
                    0,
                    new Redactor(),
                    journaled.clock);
            for (String text : List.of(
                    "\033[?2004h\033]0;title\007$ lx\b \bs\r\n\033[?2004l\r",
                    "x ".repeat(200_000) + "nee",
                    "\033[1mdle\033[0m found\r\n",
                    "y ".repeat(200_000))) {
                journaled.now = journaled.now.plusSeconds(1);
                byte[] bytes = text.getBytes(UTF_8);
                recording.stream(Track.OUTPUT, bytes, 0, bytes.length, true);
            }
            recordings.seal(recording, AUDITOR.event(Kind.SESSION_ENDED).with("session", id), journaled.journals.own());
            Search needle = Search.of(ALL, "needle found", null);
            Call.eventually(() -> assertThat(replays.find(AUDITOR, needle).items())
                    .extracting(found -> found.match().millis())
                    .containsExactly(3000L));
            try (Playback playback = recordings.play(id);
                    Playback again = recordings.play(id)) {
                Outline outline = Outline.of(playback);
                assertThat(outline.commands()).containsExactly(new Outline.Mark(1000, "$ ls", true));
                assertThat(outline.millis()).isEqualTo(4000);
                again.skipTo(outline.stops().get(1).offset());
                assertThat(Reel.of(again).cues()).extracting(Reel.Cue::millis).containsExactly(3000L, 4000L);
            }
            recordings.removeBefore(Instant.MAX, journaled.journals.own());
            assertThat(replays.find(AUDITOR, needle).items()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            console: {url: 'https://a.example/glasskey'}                                | more than a scheme
            console: {urll: 'https://a.example'}                                        | Did you mean 'url'?
            console: {oidc: {issuer: 'http://id.example', client_id: a, client_secret: b}} | https URL
            console: {oidc: {issuer: 'https://id.example', client_secret: b}}           | 'client_id' is missing
            review: {sample: 0.5}                                                       | Write it like 5%
            review: {sample: 101%}                                                      | from 0% to 100%
            tripwires: {targets: [decoy]}                                               | Unknown target
            """)
    void badSetting_isAnErrorThatNamesTheCause(String yaml, String cause) {
        assertThat(Sites.read("", yaml, "").problems())
                .singleElement()
                .asString()
                .contains("bastion/a.yaml:1", cause);
    }
}
