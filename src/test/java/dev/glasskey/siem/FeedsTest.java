package dev.glasskey.siem;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.connector.Failure;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Segments;
import dev.glasskey.rig.AlertReceiver;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rsyslog;
import dev.glasskey.rig.SelfSigned;
import dev.glasskey.rig.SiteJournal;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Siem;
import dev.glasskey.site.Site;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FeedsTest {
    @TempDir
    Path directory;

    private final AlertReceiver receiver = new AlertReceiver();
    private final List<String> raised = new CopyOnWriteArrayList<>();
    private SiteJournal journaled;
    private Feeds feeds;

    @BeforeEach
    void open() {
        journaled = new SiteJournal(directory.resolve("data"), Site.EMPTY);
    }

    @AfterEach
    void close() {
        Optional.ofNullable(feeds).ifPresent(Feeds::close);
        journaled.close();
        receiver.close();
    }

    private static List<Siem> siem(String fields) {
        return Sites.site("", "siem: {soc: {" + fields + "}}", "").fleet().siem();
    }

    /** As a node that starts. */
    private void stream(String fields) {
        Optional.ofNullable(feeds).ifPresent(Feeds::close);
        Alerts alerts = Sites.quietAlerts();
        alerts.listen(alert -> raised.add(alert.message()));
        feeds = new Feeds(journaled.journals, alerts, journaled.clock, Duration.ofMillis(10));
        feeds.follow(siem(fields), "node 1");
    }

    private String hook() {
        return "type: webhook, token: s3cret, url: '" + receiver.url("/in") + "'";
    }

    private void write(String... commands) {
        Stream.of(commands)
                .forEach(command -> journaled.write(new Event(Kind.COMMAND_STARTED).with("command", command)));
    }

    private List<JsonNode> posted() {
        return receiver.posts("/in", "").stream()
                .flatMap(post -> post.json().valueStream())
                .toList();
    }

    private static List<String> commands(List<JsonNode> envelopes) {
        return envelopes.stream()
                .map(each -> each.at("/event/command").asText())
                .filter(text -> !text.isEmpty())
                .toList();
    }

    private static List<String> commands(Rsyslog rsyslog) {
        return commands(rsyslog.messages().stream().map(Rsyslog.Message::json).toList());
    }

    private void awaitTrouble(String cause) {
        Call.eventually(() -> assertThat(feeds.troubles().get("siem soc")).contains(cause));
    }

    @Test
    void webhook_getsTheJournalInOrder_acrossAnOutageAndARestart() throws IOException {
        write("one");
        stream(hook());
        assertThat(receiver.awaitPost("/in", "one").headers()).containsEntry("Authorization", "Bearer s3cret");
        receiver.status = 503;
        write("two", "three");
        awaitTrouble("it answered 503");
        assertThat(raised).isEmpty();
        journaled.now = journaled.now.plusSeconds(90);
        Call.eventually(() -> assertThat(raised).singleElement().asString().contains("not reaching the SIEM soc"));
        assertThat(feeds.lags()).containsEntry("soc", Duration.ofSeconds(90));

        stream(hook());
        write("four");
        receiver.status = 200;
        journaled.close();
        feeds.close();
        assertThat(feeds.troubles()).isEmpty();
        assertThat(feeds.lags()).containsEntry("soc", Duration.ZERO);
        var journal = new ArrayList<Entry>();
        Segments.readAll(
                journaled.journals.data().journal(),
                line -> journal.add(line.entry().orElseThrow()));
        assertThat(posted())
                .map(each -> each.get("id").asText())
                .isEqualTo(journal.stream().map(entry -> entry.link().hash()).toList());
        assertThat(journal)
                .allMatch(entry -> !receiver.posts("/in", "\"event\":" + entry.line() + "}")
                        .isEmpty());
    }

    @Test
    void importsAreStreamed_andOtherNodesJournalsAreNot() {
        for (String place : List.of("imported/standby", "peers/other")) {
            try (var other = new SiteJournal(directory.resolve("data").resolve(place), Site.EMPTY)) {
                other.write(new Event(Kind.COMMAND_STARTED).with("command", place));
            }
        }
        write("own");
        stream(hook());
        receiver.awaitPost("/in", "imported/standby");
        feeds.close();
        assertThat(commands(posted())).containsExactly("own", "imported/standby");
        assertThat(posted().stream().map(each -> each.get("journal")).distinct())
                .hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "{}",
                "{\"journals\": {\"%s\": {\"seq\": 1, \"hash\": \"another\"}}}",
                "{\"journals\": {\"%s\": {\"seq\": 99, \"hash\": \"later\"}}}"
            })
    void bookmarkThatIsNotOfThisJournal_skipsNothing(String content) throws IOException {
        write("one", "two");
        DataDirectory data = journaled.journals.data();
        DurableFiles.replace(
                data.snapshot().resolve("siem/soc.json"),
                content.formatted(Segments.identity(data.journal()).orElseThrow())
                        .getBytes(UTF_8));
        stream(hook());
        Call.eventually(() -> assertThat(commands(posted())).containsExactly("one", "two"));
    }

    @Test
    void changedUrl_goesOnFromTheBookmark_afterTheOldOneHasHadTheLastRecords() {
        stream(hook());
        write("the change");
        List<Siem> moved = siem("type: webhook, url: '" + receiver.url("/moved") + "'");
        feeds.follow(moved, "n");
        receiver.awaitPost("/in", "the change");
        Call.eventually(() -> {
            feeds.follow(moved, "n");
            write("later");
            assertThat(receiver.posts("/moved", "later")).isNotEmpty();
        });
        assertThat(receiver.posts("/moved", "the change")).isEmpty();
    }

    @Test
    void recordThatTheWebhookFindsTooLarge_isShortened_andHoldsNothingBack() {
        receiver.largest = 10_000;
        write("before", "x".repeat(100_000), "after");
        stream(hook());
        receiver.awaitPost("/in", "after");
        assertThat(commands(posted())).containsExactly("before", "x".repeat(6250), "after");
        assertThat(posted()).filteredOn(each -> each.has("shortened")).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    @Tag("server")
    void rsyslog_parsesEveryRecord_andLosesNoneThatItHadNotRead(boolean secure) {
        SelfSigned tls = secure ? SelfSigned.in(directory.resolve("tls")) : null;
        try (var rsyslog = new Rsyslog(directory.resolve("rsyslog"), tls)) {
            String forging = "é\n20 <0>1 - - - - - - no";
            write(forging, "😀".repeat(50_000));
            journaled.write(new Event(Kind.LOGIN_REFUSED));
            stream("type: syslog, url: '" + (secure ? "syslogs" : "syslog") + "://127.0.0.1:" + rsyslog.port + "'"
                    + (secure ? ", ca_file: " + tls.certificate() : ""));
            awaitTrouble("refused");
            rsyslog.start();
            Call.eventually(() -> assertThat(feeds.troubles()).isEmpty());
            Call.eventually(() -> assertThat(rsyslog.messages())
                    .extracting("priority", "time", "host", "app", "kind")
                    .contains(org.assertj.core.api.Assertions.tuple(
                            "authpriv.warning", "2026-03-01T12:00:00Z", "node_1", "glasskey", "login.refused")));
            assertThat(commands(rsyslog))
                    .hasSize(2)
                    .startsWith(forging)
                    .last()
                    .asString()
                    .matches("(😀){300,700}");

            rsyslog.freeze();
            write("unread");
            journaled.now = journaled.now.plusSeconds(1);
            Call.eventually(() -> assertThat(feeds.lags().get("soc")).isPositive());
            // Long enough for the stream to have written, and to wait for the receiver's close.
            await().during(Duration.ofMillis(500))
                    .until(() -> !feeds.lags().get("soc").isZero());
            rsyslog.close();
            rsyslog.start();
            Call.eventually(() -> assertThat(commands(rsyslog)).hasSize(3).endsWith("unread"));
        }
    }

    @Test
    @Tag("server")
    void syslogReceiver_mustProveItsName() {
        SelfSigned tls = SelfSigned.in(directory.resolve("tls"));
        try (var rsyslog = new Rsyslog(directory.resolve("rsyslog"), tls).start()) {
            write("secret");
            stream("type: syslog, url: 'syslogs://127.0.0.1:" + rsyslog.port + "'");
            awaitTrouble("certification path");
            stream("type: syslog, url: 'syslogs://localhost:" + rsyslog.port + "', ca_file: " + tls.certificate());
            awaitTrouble("localhost");
            assertThat(rsyslog.messages()).isEmpty();
        }
    }

    @Test
    void syslogPortThatClosesFirstOrNever_hasNotTakenTheRecords() throws IOException {
        try (var server = new ServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
            Siem siem = siem("type: syslog, url: 'syslog://127.0.0.1:" + server.getLocalPort() + "'")
                    .get(0);
            List<OutgoingRecord> batch = List.of(new OutgoingRecord(
                    "n", "j", Entry.parse("{\"seq\":1}".getBytes(UTF_8)).orElseThrow()));
            CompletableFuture<Socket> accepted = CompletableFuture.supplyAsync(() -> Call.unchecked(() -> {
                Socket socket = server.accept();
                socket.shutdownOutput();
                return socket;
            }));
            assertThatThrownBy(() -> new Syslog(siem, Call.PATIENCE).send(batch))
                    .hasMessageContaining("it closed first");
            accepted.join().close();
            assertThatThrownBy(() -> new Syslog(siem, Duration.ofMillis(400)).send(batch))
                    .isInstanceOf(Failure.class)
                    .hasMessageContaining("did not take");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "type: syslog, url: syslog://siem.example.org | Use syslogs, or say 'allow_plaintext: true'",
                "type: webhook, url: http://siem.example.org | Use https",
                "type: syslog, url: udp://siem.example.org | not a syslog or syslogs URL",
                "type: syslog, url: syslogs://siem.example.org, token: t | 'token' has no meaning",
                "type: syslog, url: syslogs://siem.example.org, largest: 100 | at least 2 KiB",
                "type: sislog, url: syslogs://siem.example.org | 'syslog'",
                "type: webhook | 'url' is missing"
            },
            quoteCharacter = '"')
    void wrongSetting_isNamed(String fields, String problem) {
        assertThat(Sites.read("", "siem:\n  soc:\n    " + fields.replace(", ", "\n    "), "")
                        .problems())
                .singleElement()
                .asString()
                .contains(problem);
    }
}
