package dev.glasskey.review;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.credential.Signer;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.rig.ManualClock;
import dev.glasskey.rig.Sites;
import dev.glasskey.text.Id;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PromiseCheckTest {
    private static final Caller ALICE = Sites.caller("alice", "10.0.0.1");
    private static final Caller BOB = Sites.caller("bob");

    @TempDir
    Path scratch;

    private static Event about(Event event) {
        return event.with("request", "aaaa-aaaa")
                .with("breakglass", "bbbb-bbbb")
                .with("target", "db-1")
                .with("login", "root")
                .with("command", "echo the-released-secret > /tmp/x");
    }

    private static Event approval(Caller by) {
        return about(by.event(Kind.REQUEST_APPROVED))
                .with("request_kind", "command")
                .with("requester", "alice");
    }

    private static Event start(Caller by) {
        return about(by.event(Kind.COMMAND_STARTED)).with("mode", "breakglass").with("room", "hq");
    }

    private Path journalOf(Event... events) {
        var data = new DataDirectory(scratch.resolve(Id.random().value()));
        try (var journal = new Journal(
                data.journal(),
                Signer.forJournal(data.keys()),
                new ManualClock(),
                Sites.quietAlerts(),
                writable -> {})) {
            journal.record(new Event(Kind.SITE_LOADED)
                    .with("folder", "panic-room-config")
                    .with("sha256", "0")
                    .with("rooms", Map.of("hq", List.of("10.0.0.0/24"))));
            List.of(events).forEach(journal::record);
        }
        return data.root();
    }

    private PromiseCheck.Result check(Event... events) throws IOException {
        var data = new DataDirectory(journalOf(events));
        var check = new PromiseCheck(data);
        Verification.ofAll(data, Map.of(), check);
        return check.result();
    }

    private void assertBreach(String words, Event... events) throws IOException {
        assertThat(check(events).breaches()).singleElement().asString().contains(words);
    }

    @Test
    void approvedUse_passes_alsoAloneOrWithASecretMaskedMeanwhile() throws IOException {
        assertThat(check(approval(BOB), start(ALICE))).isEqualTo(new PromiseCheck.Result(1, 0, 1, 0, 0, List.of()));
        assertThat(check(approval(ALICE).with("solo", true), start(ALICE)))
                .isEqualTo(new PromiseCheck.Result(1, 1, 1, 0, 0, List.of()));
        assertThat(check(approval(BOB), start(ALICE).with("command", "echo [sealed:root] > /tmp/x"))
                        .breaches())
                .isEmpty();
    }

    @Test
    void eachWayOfBreakingAPromise_isNamed() throws IOException {
        assertBreach("no approval", start(ALICE));
        assertBreach("no approval", start(ALICE), approval(BOB));
        assertBreach("a second time", approval(BOB), start(ALICE), start(ALICE));
        assertBreach("the human who asked", approval(ALICE), start(ALICE));
        assertBreach("the human who asked", approval(new Caller("alias", ALICE.key(), BOB.address())), start(ALICE));
        assertBreach("given to alice", approval(BOB), start(Sites.caller("carol", "10.0.0.2")));
        assertBreach(
                "confirmed alone",
                approval(ALICE).with("solo", true),
                start(ALICE).with("drill", "weekly"));
        assertBreach("not in the room", approval(BOB), start(Sites.caller("alice", "10.0.1.1")));
        assertBreach("'command'", approval(BOB), start(ALICE).with("command", "echo [sealed:root] > /etc/x"));
        for (String field : List.of("command", "target", "login", "directory", "path", "input_sha256", "interactive")) {
            assertBreach("'" + field + "'", approval(BOB), start(ALICE).with(field, "other"));
        }
    }

    @Test
    void approvalThatTheJournalSaysItMayHaveLost_isCountedAsUnchecked() throws IOException {
        assertThat(check(start(ALICE), new Event(Kind.JOURNAL_RESUMED).with("lost", 1)))
                .isEqualTo(new PromiseCheck.Result(1, 0, 1, 1, 0, List.of()));
    }

    @Test
    void command_failsOnABreach_andPassesOnTheFirstFormat() {
        Path broken = journalOf(start(ALICE));
        InProcessCommand.glasskey("verify", "--data", broken).ok();
        InProcessCommand.glasskey("verify", "--promises", "--data", broken).refused("bad_data");
        assertThat(InProcessCommand.glasskey(
                                "verify",
                                "--promises",
                                "--data",
                                "src/test/formats/1/data",
                                "--keys",
                                "src/test/formats/1/test-only-keys")
                        .ok())
                .contains("The promises hold")
                .doesNotContain("could not be checked", "needed a peer: 0,");
    }
}
