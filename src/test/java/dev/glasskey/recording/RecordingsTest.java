package dev.glasskey.recording;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.glasskey.data.Disk;
import dev.glasskey.data.DiskTimeout;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;
import dev.glasskey.rig.Sites;
import dev.glasskey.rig.TestJournal;
import dev.glasskey.text.Id;
import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecordingsTest {
    @TempDir
    Path directory;

    @Test
    void syncThatHangs_letsTheSessionEnd_andStopsNoOtherRecording() throws IOException {
        var neverAnswers = new Disk((work, limit) -> false);
        var recordings = new Recordings(
                directory.resolve("recordings"),
                new DiskTimeout(Disk.REAL, Duration.ofMinutes(1)),
                new DiskTimeout(neverAnswers, Disk.PATIENCE));
        try (var log = new TestJournal(directory.resolve("journal"))) {
            Id first = Id.random();
            Id second = Id.random();
            Recording ending = recordings.start(header(first), 100, log.journal.redactor(), log.clock);
            Recording other = recordings.start(header(second), 100, log.journal.redactor(), log.clock);

            assertThatThrownBy(() -> recordings.seal(ending, new Event(Kind.SESSION_ENDED), log.journal))
                    .hasMessageContaining("has not answered");
            other.stream(Track.OUTPUT, "on".getBytes(UTF_8), 0, 2, true);

            assertThat(log.events(Kind.SESSION_ENDED)
                            .get(0)
                            .path("recording_sha256")
                            .asText())
                    .isEqualTo(Sha256.of(recordings.fileOf(first).orElseThrow()));
            assertThat(recordings.outputOf(second)).isEqualTo("on");
        }
    }

    @Test
    void recordingThatHung_isSealedOnceTheDiskAnswers() throws IOException {
        var hung = new AtomicBoolean();
        var disk = new DiskTimeout(
                new Disk((work, limit) -> Disk.REAL.await(work, Duration.ofMinutes(1)) && !hung.get()), Disk.PATIENCE);
        var recordings = new Recordings(directory.resolve("recordings"), disk, disk);
        try (var log = new TestJournal(directory.resolve("journal"))) {
            Id session = Id.random();
            Recording recording = recordings.start(header(session), 100, log.journal.redactor(), log.clock);
            hung.set(true);
            assertThatThrownBy(() -> recordings.seal(recording, new Event(Kind.SESSION_ENDED), log.journal))
                    .hasMessageContaining("has not answered");
            hung.set(false);

            await().until(() -> recordings.sealed().contains(session.value()));
            assertThat(log.events(Kind.SESSION_ENDED))
                    .last()
                    .returns(
                            Sha256.of(recordings.fileOf(session).orElseThrow()),
                            end -> end.path("recording_sha256").asText());
        }
    }

    private static Header header(Id session) {
        return new Header(session, "alice", "db-1", "root", null, Sites.NOON, null, 80, 24);
    }
}
