package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.credential.Signer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a node takes of another's journal, from a database that anyone may have written to. */
class CopyTest {
    @TempDir
    Path root;

    private Signer signer;
    private Path place;

    @BeforeEach
    void keys() {
        signer = Signer.forJournal(root.resolve("keys"));
        place = root.resolve("copy");
    }

    private static List<String> chain(String... notes) {
        var bytes = new ByteArrayOutputStream();
        Link last = Link.ORIGIN;
        for (String note : notes) {
            last = Entry.write(
                    bytes, last, new Event(Kind.NODE_STARTED).with("note", note).at(Instant.EPOCH));
        }
        return bytes.toString(UTF_8).lines().toList();
    }

    private static String head(List<String> lines, Signer by) {
        return Copy.headAt(
                Entry.parse(lines.get(lines.size() - 1).getBytes(UTF_8))
                        .orElseThrow()
                        .link(),
                by,
                Instant.EPOCH);
    }

    private Copy copy() throws IOException {
        return new Copy(place, signer.verifier());
    }

    @Test
    void madeUpRecords_neverCount_andAreCutOffAgain() throws IOException {
        List<String> real = chain("one", "two", "three");
        List<String> forged = chain("one", "two", "made up");
        Copy copy = copy();
        copy.append(real.subList(0, 2));
        copy.accept(head(real.subList(0, 2), signer));
        copy.append(forged.subList(2, 3));

        for (String head : List.of(head(real, signer), head(forged, Signer.forJournal(root.resolve("other"))))) {
            assertThatThrownBy(() -> copy.accept(head)).hasMessageContaining("Record 3 is not signed");
        }
        assertThat(Copy.signedIn(place)).isEqualTo(2);

        Copy again = copy();
        again.append(real.subList(2, 3));
        again.accept(head(real, signer));
        var notes = new ArrayList<String>();
        new ChainCheck(place, signer.verifier()).run(entry -> notes.add(entry.text("note")));
        assertThat(notes).containsExactly("one", "two", "three");
    }

    @Test
    void changedDroppedOrForeignRecord_isRefusedByNumber() throws IOException {
        List<String> real = chain("one", "two", "three");
        for (String second : List.of(
                real.get(1).replace("two", "owt"),
                real.get(2),
                chain("uno", "two").get(1),
                "{")) {
            Copy copy = copy();
            assertThatThrownBy(() -> copy.append(List.of(real.get(0), second)))
                    .hasMessage("Record 2 is missing or was changed.");
            assertThat(copy.last()).isZero();
        }
    }
}
