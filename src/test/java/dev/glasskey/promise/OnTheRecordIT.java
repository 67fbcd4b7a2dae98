package dev.glasskey.promise;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Segments;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Promise 5: nothing happens off the record, and editing or dropping a record is detected. */
class OnTheRecordIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();

    private String lastSession() {
        return rig.event("session.ended", "person", alice.name()).get("session").asText();
    }

    private Call replay(String session, String... flags) {
        return rig.local(Stream.concat(Stream.of("replay", session, "--data", rig.data()), Arrays.stream(flags))
                .toArray());
    }

    @Test
    void stderr_isRecordedToo() {
        assertThat(alice.ssh("open-1", "echo ASIDE | tr A-Z a-z >&2").status()).isZero();

        assertThat(replay(lastSession(), "--asciicast").ok()).contains("aside");
    }

    @Test
    void event_isOnDiskBeforeTheCommandRuns() {
        String needle = Id.random().value();
        assertThat(alice.ssh("open-1", "cat " + rig.data() + "/journal/*.jsonl | grep -c " + needle)
                        .ok())
                .isEqualTo("1\n");
    }

    @Test
    void event_saysWhoWhatWhereWhyUnderWhichRuleAndWhoApproved() throws IOException {
        String grant = alice.grant("10m");
        alice.ssh("db-1", "echo needle; exit 3").status();
        JsonNode started = rig.event("session.started", "grant", grant);
        assertThat(List.of("person", "command", "target", "login", "address", "reason", "rule"))
                .map(field -> started.get(field).asText())
                .containsExactly(
                        alice.name(),
                        "echo needle; exit 3",
                        "db-1",
                        Rig.LOGIN,
                        "127.0.0.1",
                        "replica is lagging",
                        "dba");
        assertThat(started.get("grant_approvers").get(0).asText()).isEqualTo("peer");
        String session = started.get("session").asText();
        JsonNode ended = rig.event("session.ended", "session", session);
        assertThat(ended.get("status").asInt()).isEqualTo(3);
        assertThat(ended.get("recording_sha256").asText())
                .isEqualTo(Sha256.of(rig.data().resolve("recordings/" + session + ".rec")));
        assertThat(rig.sshd.call.err()).contains("ID glasskey person=" + alice.name() + " session=" + session);
    }

    @Test
    void output_isInTheRecordingByTheTimeTheClientHasIt() {
        Call live = alice.start("open-1", "echo $((6*7))-seen; cat").shows("42-seen");
        assertThat(replay(alice.session(), "--speed", "0").ok()).contains("42-seen");
        live.endInput().ok();
    }

    @Test
    void keystrokes_areNotRecorded_butPipedInputIs() throws IOException {
        alice.terminal("open-1", "stty -echo; echo ready$((1)); read secret; echo ${#secret}")
                .shows("ready1")
                .type("hunter2\n")
                .ok();
        assertThat(new String(Files.readAllBytes(rig.data().resolve("recordings/" + lastSession() + ".rec")), UTF_8))
                .contains("ready1")
                .doesNotContain("hunter2");
        alice.start("open-1", "sh").type("true # a script\n").endInput().ok();
        assertThat(replay(lastSession(), "--input").ok()).isEqualTo("true # a script\n");
    }

    @Test
    void terminalIsKeptWhole_andOtherStreamsByBeginningLengthAndDigest() {
        Call stream = alice.ssh("open-1", "head -c 3000000 /dev/urandom");
        stream.ok();
        JsonNode total = rig.event("session.ended", "session", lastSession()).get("stdout");
        assertThat(total.get("bytes").asInt()).isEqualTo(3_000_000);
        assertThat(total.get("kept").asInt()).isEqualTo(Sizes.MIB);
        assertThat(total.get("sha256").asText()).isEqualTo(Sha256.of(stream.bytes()));

        alice.terminal("open-1", "head -c 3000000 /dev/zero | tr '\\0' x").ok();
        assertThat(replay(lastSession(), "--speed", "0").ok()).hasSize(3_000_000);
    }

    @Test
    void splitCharactersAndBinary_surviveExportAsAsciicast() throws IOException {
        alice.terminal("open-1", "printf '\\342\\202'; sleep 0.3; printf '\\254 \\377 end'")
                .ok();
        List<String> lines = replay(lastSession(), "--asciicast").ok().lines().toList();
        assertThat(Json.read(lines.get(0).getBytes(UTF_8), JsonNode.class)
                        .get("version")
                        .asInt())
                .isEqualTo(2);
        JsonNode event = Json.read(lines.get(1).getBytes(UTF_8), JsonNode.class);
        assertThat(event.get(0).asDouble()).isPositive();
        assertThat(event.get(1).asText() + event.get(2).asText()).isEqualTo("o€ \ufffd end");
    }

    @Test
    void replay_draws_andDoesNothingMoreToTheTerminal() {
        alice.terminal("open-1", "printf '\\033[31mred\\033]52;c;ZXZpbA==\\007\\033[6nplain'")
                .ok();
        assertThat(replay(lastSession()).ok()).isEqualTo("\033[31mredplain");
    }

    @Test
    void audit_filtersByPersonTargetKindIdAndTime() {
        alice.ssh("open-1", "true").ok();
        alice.ssh("db-1", "true").refused("no_access");
        Function<String, List<String>> audit =
                flags -> rig.local((Object[]) ("audit --data " + rig.data() + " --person " + alice.name() + " " + flags)
                                .strip()
                                .split(" ", -1))
                        .ok()
                        .lines()
                        .map(line -> line.replaceAll(".*\"kind\":\"([^\"]+).*", "$1"))
                        .toList();
        assertThat(audit.apply("--since 10m")).containsExactly("session.started", "session.ended", "access.refused");
        assertThat(audit.apply("--target db-*")).containsExactly("access.refused");
        assertThat(audit.apply("--kind session --id " + lastSession()))
                .containsExactly("session.started", "session.ended");
        assertThat(audit.apply("--until 2020-01-01")).isEmpty();
        assertThat(InProcessCommand.glasskey("audit", "--data", rig.data(), "--kind", "sesion.started")
                        .refused("usage"))
                .contains("Did you mean 'session.started'?");
    }

    @Test
    void crash_losesNoRecording_leavesNoSessionLive_andATornLineIsRepaired() throws IOException {
        try (Rig own = new Rig().standby()) {
            own.user("u0").lasting("open-1");
            String session = own.user("u0").session();
            own.crash();
            Files.writeString(
                    DurableFiles.list(own.box.data().journal(), ".jsonl").get(0),
                    "{\"seq\":99,\"ti",
                    StandardOpenOption.APPEND);

            own.standby();

            assertThat(own.event("journal.repaired", "dropped_bytes", 13)).isNotNull();
            assertThat(own.event("session.ended", "session", session)
                            .get("cause")
                            .asText())
                    .contains("The node stopped");
            assertThat(own.user("u0").ask("sessions")).isEmpty();
            assertThat(own.local("replay", session, "--data", own.data()).ok()).isEqualTo("up\n");
            InProcessCommand.glasskey("verify", "--data", own.data()).ok();
        }
    }

    @Test
    void verify_namesWhatWasEditedOrDropped() throws IOException {
        try (Rig own = new Rig().standby()) {
            own.user("u0").ssh("open-1", "echo first").ok();
            own.stop();
            Path early = own.path("early");
            own.run("cp", "-a", own.data(), early).ok();
            own.standby().user("u0").ssh("open-1", "echo second").ok();
            own.stop();
            Path kept = Files.copy(Segments.head(own.box.data().journal()), own.path("kept.jws"));
            JsonNode second = own.event("session.started", "command", "echo second");
            assertThat(InProcessCommand.glasskey("verify", "--data", own.data(), "--checkpoint", kept)
                            .ok())
                    .contains("intact")
                    .doesNotContain("not yet signed");

            BiFunction<String, String, String> after = (damage, flags) -> {
                Path copy = own.fresh();
                own.run("sh", "-c", "cp -a data " + copy + " && cd " + copy + " && " + damage)
                        .ok();
                return InProcessCommand.glasskey((Object[]) ("verify --data " + copy + flags).split(" ", -1))
                        .refused("bad_data");
            };
            String recording = "recordings/" + second.get("session").asText() + ".rec";
            assertThat(after.apply("sed -i 's/echo second/echo benign/' journal/*.jsonl", ""))
                    .contains("Record " + second.get("seq") + " ", "was changed");
            assertThat(after.apply("sed -i '/echo second/d' journal/*.jsonl", ""))
                    .contains("Record " + second.get("seq") + " ", "missing");
            assertThat(after.apply("sed -i '/echo second/,$d' journal/*.jsonl", ""))
                    .contains("Record " + second.get("seq") + " is missing");
            assertThat(after.apply("sed -i '/echo second/,$d' journal/*.jsonl; rm journal/head.jws", ""))
                    .contains("head.jws is missing");
            assertThat(after.apply("echo >> " + recording, "")).contains("which was changed");
            assertThat(after.apply("rm " + recording, "")).contains("which is missing");

            // An older copy of the whole directory is sound in itself. Only a checkpoint from elsewhere shows it up.
            InProcessCommand.glasskey("verify", "--data", early).ok();
            assertThat(InProcessCommand.glasskey("verify", "--data", early, "--checkpoint", kept)
                            .refused("bad_data"))
                    .contains("a checkpoint signs record");
        }
    }

    @Test
    void retention_removesOldRecordings_onTheRecord() {
        try (Rig own = new Rig().standby()) {
            own.user("u0").ssh("open-1", "echo old").ok();
            String session =
                    own.event("session.ended", "person", "u0").get("session").asText();
            own.push("bastion/keep.yaml", "recording: {keep: 1s}");
            own.event("recording.removed", "session", session);
            Call.eventually(() -> assertThat(own.data().resolve("recordings")).isEmptyDirectory());
            own.local("replay", session, "--data", own.data()).refused("not_found");
            InProcessCommand.glasskey("verify", "--data", own.data()).ok();
        }
    }
}
