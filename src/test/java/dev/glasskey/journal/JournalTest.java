package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.credential.Signer;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Sites;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Clock;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JournalTest {
    private static final Signer SIGNER = Sites.inScratch(Signer::forJournal);
    private static final int SMALL_SEGMENT = 1500;

    private static Journal open(Path directory) {
        return new Journal(
                directory,
                SIGNER,
                Clock.fixed(Sites.NOON, ZoneOffset.UTC),
                Sites.quietAlerts(),
                writable -> {},
                SMALL_SEGMENT);
    }

    private static Event event(String note) {
        return new Event(Kind.SESSION_STARTED).with("note", note);
    }

    private static void write(Path directory, List<String> notes) {
        try (Journal journal = open(directory)) {
            notes.forEach(note -> journal.record(event(note)));
        }
    }

    private static List<String> verified(Path directory) {
        var notes = new ArrayList<String>();
        Call.unchecked(() -> new ChainCheck(directory, SIGNER.verifier()).run(entry -> {
            if (!entry.is(Kind.JOURNAL_CHECKPOINT)) {
                notes.add(entry.is(Kind.SESSION_STARTED) ? entry.text("note") : entry.text("kind"));
            }
        }));
        return notes;
    }

    private static List<String> numbers(int count) {
        return IntStream.range(0, count).mapToObj(String::valueOf).toList();
    }

    @Property(seed = "31", tries = 60)
    void whateverIsWritten_readsBackInOrder_acrossSegmentsAndRestarts(
            @ForAll @Size(min = 1, max = 3) List<@Size(min = 1, max = 8) List<@StringLength(max = 200) String>> runs) {
        assertThat(Sites.<List<String>>inScratch(directory -> {
                    runs.forEach(notes -> write(directory, notes));
                    return verified(directory);
                }))
                .isEqualTo(runs.stream().flatMap(List::stream).toList());
    }

    @Property(seed = "32", tries = 200)
    void anyChangedByte_droppedLine_orCut_isDetected_andARestartDoesNotHideIt(
            @ForAll @IntRange(max = 2) int damage,
            @ForAll @IntRange(max = 100) int which,
            @ForAll @IntRange(max = 100_000) int where,
            @ForAll @IntRange(min = 1, max = 255) int flip) {
        Sites.inScratch(directory -> {
            write(directory, numbers(12));
            List<Path> files = Segments.list(directory);
            Path file = files.get(which % files.size());
            byte[] bytes = Files.readAllBytes(file);
            int at = where % bytes.length;
            if (damage == 0) {
                bytes[at] = (byte) (bytes[at] ^ flip);
                Files.write(file, bytes);
            } else if (damage == 1) {
                Files.write(file, Arrays.copyOf(bytes, at));
            } else {
                var lines = new ArrayList<>(Files.readAllLines(file));
                lines.remove(where % lines.size());
                Files.write(file, lines);
            }
            assertThat(Sites.outcome(() -> verified(directory))).isEqualTo("bad_data");
            write(directory, numbers(2));
            assertThat(Sites.outcome(() -> verified(directory))).isEqualTo("bad_data");
            return null;
        });
    }

    @Property(seed = "33", tries = 40)
    void tornLastLine_isRepairedAndNoted_andNothingAcknowledgedIsLost(
            @ForAll @IntRange(min = 1, max = 150) int written) {
        assertThat(Sites.<List<String>>inScratch(directory -> {
                    write(directory, numbers(1));
                    var next = new ByteArrayOutputStream();
                    Entry.write(next, Link.ORIGIN, event("never acknowledged").at(Sites.NOON));
                    List<Path> files = Segments.list(directory);
                    Files.write(
                            files.get(files.size() - 1),
                            Arrays.copyOf(next.toByteArray(), written),
                            StandardOpenOption.APPEND);
                    write(directory, List.of("after"));
                    return verified(directory);
                }))
                .containsExactly("0", "journal.repaired", "after");
    }

    @Test
    void chainRebuiltWithoutTheKey_isDetected(@TempDir Path directory) throws IOException {
        write(directory, numbers(1));
        for (boolean keepCheckpoints : List.of(true, false)) {
            var forged = new ByteArrayOutputStream();
            Link link = Entry.write(forged, Link.ORIGIN, event("forged").at(Sites.NOON));
            String jws = Files.readString(Segments.head(directory)).strip();
            Entry.write(
                    forged,
                    link,
                    (keepCheckpoints ? new Event(Kind.JOURNAL_CHECKPOINT).with("jws", jws) : event("filler"))
                            .at(Sites.NOON));
            Files.write(Segments.list(directory).get(0), forged.toByteArray());
            assertThatThrownBy(() -> verified(directory)).hasMessageContaining("was replaced");
        }
    }

    @Test
    void recordReplaced_withAHashOfItsOwn_isDetected(@TempDir Path directory) throws IOException {
        write(directory, numbers(2));
        Path file = Segments.list(directory).get(0);
        var forged = new ByteArrayOutputStream();
        Entry.write(forged, Link.ORIGIN, event("forged").at(Sites.NOON));
        String genuine = Files.readString(file);
        forged.writeBytes(genuine.substring(genuine.indexOf('\n') + 1).getBytes(UTF_8));
        Files.write(file, forged.toByteArray());

        assertThatThrownBy(() -> verified(directory)).hasMessageContaining("does not follow from the record before it");
    }

    @Test
    void fileRemovedUnderTheWriter_isNoticed(@TempDir Path directory) throws IOException {
        try (Journal journal = open(directory)) {
            journal.record(event("before"));
            Call.eventually(
                    () -> assertThat(Files.readString(Segments.list(directory).get(0)))
                            .contains("checkpoint"));
            Files.delete(Segments.list(directory).get(0));
            journal.record(event("after"));
        }
        assertThat(Files.readString(Segments.list(directory).get(0))).contains("journal.damaged", "after");
    }

    @Test
    void manyWriters_eachGetTheirEventInOnce(@TempDir Path directory) {
        try (Journal journal = open(directory)) {
            numbers(2000).parallelStream()
                    .map(note -> journal.append(event(note)))
                    .toList()
                    .forEach(CompletableFuture::join);
        }
        assertThat(verified(directory)).containsExactlyInAnyOrderElementsOf(numbers(2000));
    }
}
