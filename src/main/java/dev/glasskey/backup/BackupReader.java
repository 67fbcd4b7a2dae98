package dev.glasskey.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.io.ByteStreams;
import com.nimbusds.jwt.JWTClaimsSet;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/** Reads an archive, and refuses at the first fault. No more is written of a file than the manifest says, and never a link. */
final class BackupReader implements Closeable {
    private static final int LARGEST_MANIFEST = 512 * Sizes.MIB;
    private static final int LARGEST_SIGNATURE = 4 * Sizes.KIB;
    private static final Set<String> FOLDERS =
            Set.of("journal", "recordings", "imported", "snapshot", "outbox", "keys");

    private final Path file;
    private final ZipFile zip;
    private final String digest;
    private final Manifest manifest;

    BackupReader(Path file) throws IOException {
        this.file = file;
        if (!Files.isRegularFile(file)) {
            throw new Refusal(
                    Code.NOT_FOUND,
                    "There is no file " + file + ".",
                    "Name an archive that `glasskey backup` wrote. It must be a file, and not a pipe.");
        }
        try {
            zip = new ZipFile(file.toFile());
        } catch (ZipException | EOFException e) {
            throw bad("is cut short, or is not a backup: " + Refusal.causeOf(e));
        }
        try {
            byte[] json = read(Manifest.NAME, LARGEST_MANIFEST);
            digest = Sha256.of(json);
            manifest = parse(json);
            checkNames();
        } catch (IOException | RuntimeException e) {
            zip.close();
            throw e;
        }
    }

    /** No one has vouched for it until {@link #verify}. */
    Manifest manifest() {
        return manifest;
    }

    String digest() {
        return digest;
    }

    /** Gives a warning if the signature rests on a retired key. */
    Optional<String> verify(Verifier verifier) throws IOException {
        String signature = new String(read(Manifest.SIGNATURE, LARGEST_SIGNATURE), UTF_8);
        Optional<JWTClaimsSet> claims = verifier.verify(Purpose.BACKUP, signature);
        if (claims.isEmpty()) {
            throw new Refusal(
                    Code.BAD_DATA,
                    file + " is not signed by these keys." + verifier.doubtAbout(signature),
                    "Give the site's keys with --keys.");
        } else if (!digest.equals(claims.get().getClaim(Manifest.DIGEST))) {
            throw bad("was changed: its manifest does not match its signature");
        }
        return verifier.cautionAbout("The backup", signature);
    }

    void unpack(Predicate<String> wanted, Path root) throws IOException {
        List<Manifest.Part> parts = manifest.files().stream()
                .filter(part -> wanted.test(part.name()))
                .toList();
        long size = parts.stream().mapToLong(Manifest.Part::size).sum();
        long room = Files.getFileStore(root).getUsableSpace();
        if (size > room) {
            throw new Refusal(
                    Code.TOO_LARGE,
                    file + " unpacks to " + Sizes.format(size) + ", and the disk has room for " + Sizes.format(room)
                            + ".",
                    "");
        }
        var folders = new HashMap<Path, Path>();
        for (Manifest.Part part : parts) {
            Path copy = root.resolve(part.name());
            unpack(part, copy);
            folders.put(copy.resolveSibling(""), copy);
        }
        for (Path copy : folders.values()) {
            DurableFiles.syncName(copy);
        }
    }

    private void unpack(Manifest.Part part, Path copy) throws IOException {
        try (InputStream in = zip.getInputStream(zip.getEntry(part.name()));
                FileChannel out = DurableFiles.createNew(copy)) {
            var measured = new DigestingOutputStream(Channels.newOutputStream(out));
            ByteStreams.limit(in, part.size()).transferTo(measured);
            if (in.read() >= 0 || !measured.as(part.name(), part.modified()).equals(part)) {
                throw bad("is damaged: " + part.name() + " does not match its digest");
            }
            Files.setLastModifiedTime(copy, FileTime.from(part.modified()));
            out.force(true);
        } catch (ZipException | EOFException e) {
            throw bad("is damaged: " + part.name() + " cannot be read: " + Refusal.causeOf(e));
        }
    }

    private byte[] read(String name, int largest) throws IOException {
        ZipEntry entry =
                Optional.ofNullable(zip.getEntry(name)).orElseThrow(() -> bad("is not a backup: it has no " + name));
        if (entry.getSize() < 0 || entry.getSize() > largest) {
            throw bad("has a " + name + " of more than " + Sizes.format(largest));
        }
        try (InputStream in = zip.getInputStream(entry)) {
            return in.readNBytes((int) entry.getSize());
        } catch (ZipException | EOFException e) {
            throw bad("is damaged: " + name + " cannot be read: " + Refusal.causeOf(e));
        }
    }

    private Manifest parse(byte[] json) {
        try {
            int format = Json.read(json, JsonNode.class).path("format").asInt();
            if (format > Manifest.FORMAT) {
                throw bad("is of format " + format + ", which needs a later Glasskey");
            }
            Manifest read = Json.read(json, Manifest.class);
            if (isWhole(read)) {
                return read;
            }
        } catch (IOException e) {
            // Refused below.
        }
        throw bad("is damaged: " + Manifest.NAME + " cannot be read");
    }

    private static boolean isWhole(Manifest read) {
        return Stream.of(read.made(), read.journal(), read.files()).allMatch(Objects::nonNull)
                && read.files().stream()
                        .allMatch(part -> part != null
                                && part.size() >= 0
                                && Stream.of(part.name(), part.sha256(), part.modified())
                                        .allMatch(Objects::nonNull));
    }

    private void checkNames() {
        Set<String> unseen = Stream.concat(
                        manifest.files().stream().map(Manifest.Part::name),
                        Stream.of(Manifest.NAME, Manifest.SIGNATURE))
                .collect(Collectors.toCollection(HashSet::new));
        zip.stream()
                .filter(entry -> !entry.isDirectory())
                .map(ZipEntry::getName)
                .forEach(name -> {
                    if (!hasAPlace(name)) {
                        throw bad("holds " + Visible.quoted(name) + ", which has no place in a data directory");
                    } else if (!unseen.remove(name)) {
                        throw bad("was changed: " + Visible.quoted(name) + " was added");
                    }
                });
        unseen.stream().findFirst().ifPresent(name -> {
            throw bad("is damaged: " + Visible.quoted(name) + " is missing");
        });
    }

    private static boolean hasAPlace(String name) {
        List<String> steps = List.of(name.split("/", -1));
        return steps.size() == 1
                ? Set.of(Manifest.NAME, Manifest.SIGNATURE, Manifest.DATABASE).contains(name)
                : FOLDERS.contains(steps.get(0))
                        && steps.stream()
                                .noneMatch(step -> step.isEmpty() || step.startsWith(".") || step.contains("\0"));
    }

    private Refusal bad(String what) {
        return new Refusal(Code.BAD_DATA, file + " " + what + ".", "Nothing was restored.");
    }

    @Override
    public void close() throws IOException {
        zip.close();
    }
}
