package dev.glasskey.backup;

import static dev.glasskey.cli.InProcessCommand.glasskey;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.credential.Rotation;
import dev.glasskey.credential.Signer;
import dev.glasskey.credential.SiteKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Segments;
import dev.glasskey.recording.Header;
import dev.glasskey.recording.Recording;
import dev.glasskey.recording.Recordings;
import dev.glasskey.recording.Track;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.SiteJournal;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import dev.glasskey.text.Sizes;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a backup and a restore refuse, and what they leave behind when they do. */
class RestoreTest {
    private static final String SEGMENT = "journal/000000000001.jsonl";

    @TempDir
    Path directory;

    private DataDirectory data;
    private Path archive;
    private Path destination;

    @BeforeEach
    void backUp() throws IOException {
        data = new DataDirectory(directory.resolve("data"));
        archive = directory.resolve("backup.zip");
        destination = directory.resolve("new/data");
        SiteKeys.makeAll(data.keys());
        try (var journaled = new SiteJournal(data.root(), Site.EMPTY)) {
            journaled.write(new Event(Kind.NODE_STARTED).with("run", "first"));
        }
        DurableFiles.replace(data.outbox().resolve("pager/alert.json"), "{}".getBytes(UTF_8));
        glasskey("backup", archive, "--data", data.root()).ok();
    }

    private InProcessCommand restore(Path file) {
        return glasskey("restore", file, "--data", destination, "--keys", data.keys());
    }

    private String refusal(Path file) {
        String said = restore(file).refused("bad_data");
        assertThat(destination.getParent()).doesNotExist();
        return said;
    }

    private Map<String, byte[]> entries() throws IOException {
        var entries = new LinkedHashMap<String, byte[]>();
        try (var zip = new ZipFile(archive.toFile())) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                entries.put(entry.getName(), zip.getInputStream(entry).readAllBytes());
            }
        }
        return entries;
    }

    private Path changed(Consumer<Map<String, byte[]>> change) throws IOException {
        Map<String, byte[]> entries = entries();
        change.accept(entries);
        Path file = directory.resolve("changed.zip");
        try (var zip = new ZipOutputStream(Files.newOutputStream(file))) {
            for (var entry : entries.entrySet()) {
                zip.putNextEntry(new ZipEntry(entry.getKey()));
                zip.write(entry.getValue());
            }
        }
        return file;
    }

    private Path withText(String name, UnaryOperator<String> change) throws IOException {
        return changed(entries -> entries.put(
                name, change.apply(new String(entries.get(name), UTF_8)).getBytes(UTF_8)));
    }

    @Test
    void changedMissingOrAddedFile_isNamed() throws IOException {
        assertThat(refusal(withText(SEGMENT, text -> text.replace("first", "First"))))
                .contains(SEGMENT + " does not match");
        assertThat(refusal(withText(SEGMENT, text -> text + "\n"))).contains(SEGMENT + " does not match");
        assertThat(refusal(changed(entries -> entries.remove(SEGMENT)))).contains(SEGMENT, "is missing");
        assertThat(refusal(changed(entries -> entries.put("snapshot/x", new byte[1]))))
                .contains("'snapshot/x' was added");
        assertThat(refusal(changed(entries -> entries.remove(Manifest.NAME)))).contains("is not a backup");
        assertThat(refusal(withText(Manifest.NAME, text -> text + " "))).contains("does not match its signature");
        assertThat(refusal(withText(Manifest.NAME, text -> "{}"))).contains("manifest.json cannot be read");
        assertThat(refusal(withText(Manifest.NAME, text -> "{\"format\": 2, \"novelty\": 1}")))
                .contains("a later Glasskey");
    }

    @Test
    void archiveThatIsCutShortOrHasAFlippedByte_isRefusedOrRestoresTheSame() throws IOException {
        byte[] whole = Files.readAllBytes(archive);
        Path file = directory.resolve("bad.zip");
        for (int length : new int[] {0, 3, whole.length / 2, whole.length - 1}) {
            assertThat(refusal(Files.write(file, Arrays.copyOf(whole, length)))).contains("cut short");
        }
        for (int at = 0; at < whole.length; at += 23) {
            byte[] flipped = whole.clone();
            flipped[at] ^= 0x55;
            InProcessCommand result = restore(Files.write(file, flipped));
            if (result.status() == 0) {
                assertThat(new DataDirectory(destination)
                                .withImports()
                                .get(1)
                                .root()
                                .resolve(SEGMENT))
                        .hasSameBinaryContentAs(data.root().resolve(SEGMENT));
                DurableFiles.deleteTree(destination.getParent());
            } else {
                result.refused("bad_data");
                assertThat(destination.getParent()).doesNotExist();
            }
        }
    }

    @Test
    void nameThatLeadsOutOfTheDirectory_isRefused_thoughItIsSigned() throws IOException {
        Path outside = directory.resolve("outside");
        for (String name : List.of(
                "../../../outside",
                "snapshot/../../../../outside",
                outside.toString(),
                "snapshot//x",
                "lock",
                "db/x")) {
            Path file = directory.resolve("escape.zip");
            try (OutputStream out = Files.newOutputStream(file)) {
                var writer = new BackupWriter(out);
                writer.add(name, Sites.NOON, content -> content.write(1));
                writer.finish("", Signer.forJournal(data.keys()), Sites.NOON);
            }
            assertThat(refusal(file)).contains("has no place in a data directory");
        }
        assertThat(outside).doesNotExist();
    }

    @Test
    void destinationMayHoldOnlyKeys_andAnArchiveIsNeverWrittenOver() throws IOException {
        assertThat(glasskey("restore", archive, "--data", data.root()).refused("in_use"))
                .contains("is not empty");
        assertThat(glasskey("backup", archive, "--data", data.root()).refused("in_use"))
                .contains("already exists");
        assertThat(glasskey("backup", archive.resolveSibling("unmounted/a.zip"), "--data", data.root())
                        .refused("not_found"))
                .contains("does not exist");

        DurableFiles.copyFiles(data.keys(), destination.resolve("keys"));
        Files.createDirectory(destination.resolve("lost+found"));
        glasskey("restore", withText(SEGMENT, text -> ""), "--data", destination)
                .refused("bad_data");
        assertThat(destination.toFile().list()).containsExactlyInAnyOrder("keys", "lost+found");
        glasskey("restore", archive, "--data", destination).ok();
        assertThat(destination.resolve("outbox/pager/alert.json")).hasContent("{}");
        assertThat(glasskey("verify", "--data", destination).ok()).contains("imported journals: 1");

        Path kept = Segments.head(data.journal());
        String name = destination.resolve("imported").toFile().list()[0];
        glasskey("verify", "--data", destination, "--checkpoint", kept, "--of", name)
                .ok();
        try (var journaled = new SiteJournal(data.root(), Site.EMPTY)) {
            journaled.write(new Event(Kind.NODE_STARTED));
        }
        assertThat(glasskey("verify", "--data", destination, "--checkpoint", kept, "--of", name)
                        .refused("bad_data"))
                .contains("Record 3 is missing");

        Files.createDirectory(new DataDirectory(destination).restoring());
        assertThatThrownBy(new DataDirectory(destination)::lock).hasMessageContaining("has not finished");
    }

    @Test
    void keysAreLeftOutUnlessAskedFor_andThoseAtHandComeFirst() throws IOException {
        assertThat(entries().keySet()).noneMatch(name -> name.startsWith("keys"));
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(archive)))
                .isEqualTo("rw-------");
        assertThat(glasskey("restore", archive, "--data", destination).refused("bad_data"))
                .contains("The archive has none");
        Path others = directory.resolve("others");
        SiteKeys.makeAll(others);
        assertThat(glasskey("restore", archive, "--data", destination, "--keys", others)
                        .refused("bad_data"))
                .contains("not signed by these keys");

        Path full = directory.resolve("full.zip");
        glasskey("backup", full, "--data", data.root(), "--with-keys").ok();
        Path alone = directory.resolve("alone");
        glasskey("restore", full, "--data", alone).ok();
        for (Path key : DurableFiles.list(data.keys(), "")) {
            assertThat(alone.resolve("keys").resolve(key.getFileName())).hasSameBinaryContentAs(key);
        }

        var rotation = new Rotation(data.keys(), Clock.systemUTC());
        rotation.stage(Set.of());
        rotation.switchOver(Set.of());
        rotation.retire(Set.of(), Rotation.Haste.NOW);
        assertThat(restore(full).err()).contains("warning: The backup was signed before a rotation");
        assertThat(destination.resolve("keys")).doesNotExist();
        assertThat(glasskey("verify", "--data", destination, "--keys", data.keys())
                        .ok())
                .doesNotContain("retired");
    }

    @Test
    void journalThatWasAlreadyDamaged_isRestoredWithAWarning() throws IOException {
        Path segment = data.root().resolve(SEGMENT);
        Files.writeString(segment, Files.readString(segment).replace("first", "First"));
        Files.delete(archive);
        glasskey("backup", archive, "--data", data.root()).ok();

        InProcessCommand result = restore(archive);
        assertThat(result.ok()).contains("Restored");
        assertThat(result.err()).contains("did not verify", "Record 1");
    }

    @Test
    void recordingsThatEndOrAreRemovedDuringABackup_stillVerify_alsoOnceTheirJournalIsAnImport() throws IOException {
        var standby = new DataDirectory(directory.resolve("standby"));
        DurableFiles.copyFiles(data.keys(), standby.keys());
        try (var journaled = new SiteJournal(standby.root(), Site.EMPTY)) {
            session(journaled, 1).run();
        }
        glasskey("import", standby.root(), "--data", data.root()).ok();
        try (var journaled = new SiteJournal(data.root(), Site.EMPTY);
                OutputStream file = Files.newOutputStream(archive)) {
            new Recordings(data.withImports().get(1).recordings()).removeBefore(Instant.MAX, journaled.journals.own());
            var open =
                    new ArrayDeque<>(List.of(session(journaled, 100 * Sizes.KIB), session(journaled, 100 * Sizes.KIB)));
            session(journaled, 100 * Sizes.KIB).run();
            // Each time that some of the archive goes out, a session ends, another begins, and the first times
            // retention strikes.
            new Backup(data, null, false, journaled.clock).writeTo(new FilterOutputStream(file) {
                private int turns;

                @Override
                public void write(byte[] bytes, int offset, int length) throws IOException {
                    out.write(bytes, offset, length);
                    if (turns++ == 0) {
                        new Recordings(data.recordings()).removeBefore(Instant.MAX, journaled.journals.own());
                    }
                    open.add(session(journaled, turns < 4 ? 100 * Sizes.KIB : 1));
                    open.remove().run();
                }
            });
        }

        InProcessCommand result = restore(archive);
        result.ok();
        assertThat(result.err()).isEmpty();
        assertThat(entries().keySet()).anyMatch(name -> name.endsWith(".open")).anyMatch(name -> name.endsWith(".rec"));
        assertThat(glasskey("verify", "--data", destination, "--keys", data.keys())
                        .ok())
                .contains("imported journals: 2");
    }

    /** Begins a session with this much output, and gives what ends it. */
    private static Runnable session(SiteJournal journaled, int size) throws IOException {
        var recordings = new Recordings(journaled.journals.data().recordings());
        Journal journal = journaled.journals.own();
        Id id = recordings.freshId();
        Recording recording = recordings.start(
                new Header(id, "alice", "db-1", "root", null, journaled.now, null, 80, 24),
                size,
                journal.redactor(),
                journaled.clock);
        journal.record(new Event(Kind.SESSION_STARTED).with("session", id));
        byte[] output = new byte[size];
        new Random(size).nextBytes(output);
        recording.stream(Track.OUTPUT, output, 0, size, true);
        return () -> Call.unchecked(() -> {
            recordings.seal(recording, new Event(Kind.SESSION_ENDED).with("session", id), journal);
            return id;
        });
    }
}
