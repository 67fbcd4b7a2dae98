package dev.glasskey.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.ByteStreams;
import com.nimbusds.jwt.JWTClaimsSet;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.text.Json;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Writes an archive: a ZIP file, which ends with a signed list of what it holds. */
final class BackupWriter {
    private final ZipOutputStream zip;
    private final Map<String, Manifest.Part> parts = new LinkedHashMap<>();

    interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    BackupWriter(OutputStream out) {
        zip = new ZipOutputStream(new BufferedOutputStream(out, 64 * Sizes.KIB));
        // It shares the processor with a bastion.
        zip.setLevel(Deflater.BEST_SPEED);
    }

    boolean has(String name) {
        return parts.containsKey(name);
    }

    /** Takes a file as far as it goes now. Says whether it was there: a running node renames and removes files. */
    boolean add(String name, Path file) throws IOException {
        if (has(name)) {
            return true;
        }
        try (FileChannel channel = FileChannel.open(file)) {
            Instant modified = Instant.ofEpochMilli(file.toFile().lastModified());
            add(name, modified, ByteStreams.limit(Channels.newInputStream(channel), channel.size())::transferTo);
            return true;
        } catch (NoSuchFileException e) {
            return false;
        }
    }

    void add(String name, Instant modified, Content content) throws IOException {
        var entry = new ZipEntry(name);
        entry.setTime(modified.toEpochMilli());
        zip.putNextEntry(entry);
        var measured = new DigestingOutputStream(zip);
        content.writeTo(measured);
        parts.put(name, measured.as(name, modified));
    }

    Manifest finish(String journal, Signer signer, Instant made) throws IOException {
        var manifest = new Manifest(Manifest.FORMAT, made, journal, List.copyOf(parts.values()));
        byte[] json = Json.write(manifest).getBytes(UTF_8);
        zip.putNextEntry(new ZipEntry(Manifest.NAME));
        zip.write(json);
        zip.putNextEntry(new ZipEntry(Manifest.SIGNATURE));
        zip.write(signer.sign(
                        Purpose.BACKUP,
                        new JWTClaimsSet.Builder().issueTime(Date.from(made)).claim(Manifest.DIGEST, Sha256.of(json)))
                .getBytes(UTF_8));
        zip.finish();
        zip.flush();
        return manifest;
    }
}
