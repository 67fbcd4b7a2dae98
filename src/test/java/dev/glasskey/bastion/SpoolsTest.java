package dev.glasskey.bastion;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.data.Disk;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolsTest {
    @TempDir
    Path scratch;

    @Test
    void bytesComeBackAsTheyWent_acrossMemoryAndDisk() throws IOException {
        var random = new Random(3);
        var written = new ByteArrayOutputStream();
        var read = new ByteArrayOutputStream();
        try (Spools.Spool spool = new Spools(scratch, Disk.REAL, 3L * Spools.BLOCK).open(true)) {
            while (written.size() < 7 * Spools.BLOCK) {
                byte[] piece = new byte[random.nextInt(50_000)];
                random.nextBytes(piece);
                spool.append(piece);
                written.writeBytes(piece);
            }
            for (long at = 0; at < spool.size(); at += Spools.BLOCK) {
                read.writeBytes(spool.block(at));
            }
        }
        assertThat(read.toByteArray()).isEqualTo(written.toByteArray());
    }

    @Test
    void onlyBreakglassNeedsNoDisk_andItsMemoryIsGivenBack() throws IOException {
        var spools = new Spools(Files.createFile(scratch.resolve("no directory")), Disk.REAL, Spools.BLOCK);
        assertThatThrownBy(() -> spools.open(false).append(new byte[1])).isInstanceOf(IOException.class);
        for (int upload = 0; upload < 2; upload++) {
            try (Spools.Spool spool = spools.open(true)) {
                spool.append(new byte[Spools.BLOCK]);
                assertThatThrownBy(() -> spool.append(new byte[1])).isInstanceOf(IOException.class);
            }
        }
    }
}
