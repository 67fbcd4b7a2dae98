package dev.glasskey.review;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.nimbusds.jwt.JWTClaimsSet;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.recording.Recordings;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/**
 * The evidence of one emergency, as a ZIP file. The chain cannot go along, since it runs through everyone else's records. So
 * the node verifies it, and signs that finding and the digest of each file with the journal's key.
 */
public final class Bundle {
    private static final String MANIFEST = "manifest.jws";
    private static final String RECORDS = "records.jsonl";
    private static final int LARGEST_MANIFEST = 4 * Sizes.MIB;

    private final Map<String, byte[]> texts = new LinkedHashMap<>();
    private final Map<String, Path> recordings = new TreeMap<>();
    private final Manifest manifest;
    private final String signed;

    public record Manifest(
            @JsonProperty("breakglass") Id breakglass,
            @JsonProperty("exported") Instant exported,
            @JsonProperty("by") String by,
            @JsonProperty("check") Timeline.Check check,
            @JsonProperty("files") SortedMap<String, Part> files) {}

    public record Part(
            @JsonProperty("size") long size,
            @JsonProperty("sha256") String sha256) {}

    Bundle(Inquiry inquiry, DataDirectory data, Signer signer, String by, Instant now) throws IOException {
        texts.put("postmortem.md", Postmortem.of(inquiry).getBytes(UTF_8));
        texts.put(
                RECORDS,
                inquiry.records().stream()
                        .map(each -> each.line() + "\n")
                        .collect(Collectors.joining())
                        .getBytes(UTF_8));
        var files = new TreeMap<String, Part>();
        texts.forEach((name, bytes) -> files.put(name, new Part(bytes.length, Sha256.of(bytes))));
        for (var digest : Inquiry.digests(inquiry.records()).entrySet()) {
            for (DataDirectory each : data.withPeers()) {
                Optional<Path> file = new Recordings(each.recordings()).fileOf(Id.parse(digest.getKey()));
                if (file.isPresent()) {
                    // The journal's digest and not the file's, so that a recording which was changed fails offline too.
                    String name = "recordings/" + digest.getKey() + ".rec";
                    files.put(name, new Part(Files.size(file.get()), digest.getValue()));
                    recordings.put(name, file.get());
                }
            }
        }
        manifest =
                new Manifest(inquiry.review().id(), now, by, inquiry.timeline().check(), files);
        signed = signer.sign(
                Purpose.EVIDENCE,
                new JWTClaimsSet.Builder().issueTime(Date.from(now)).claim("manifest", Json.write(manifest)));
    }

    public Manifest manifest() {
        return manifest;
    }

    public void writeTo(OutputStream out) throws IOException {
        var zip = new ZipOutputStream(new BufferedOutputStream(out, 64 * Sizes.KIB));
        zip.putNextEntry(new ZipEntry(MANIFEST));
        zip.write(signed.getBytes(UTF_8));
        for (var text : texts.entrySet()) {
            zip.putNextEntry(new ZipEntry(text.getKey()));
            zip.write(text.getValue());
        }
        for (var recording : recordings.entrySet()) {
            zip.putNextEntry(new ZipEntry(recording.getKey()));
            Files.copy(recording.getValue(), zip);
        }
        zip.finish();
        zip.flush();
    }

    /** Refuses at the first fault. Nothing is unpacked, and no more is read of a file than the manifest signs. */
    public static Manifest verify(Path file, Verifier verifier, Consumer<String> cautions) {
        try (var zip = new ZipFile(file.toFile())) {
            Manifest manifest = manifestOf(zip, verifier, cautions);
            var unseen = new TreeSet<>(manifest.files().keySet());
            unseen.add(MANIFEST);
            for (ZipEntry entry :
                    zip.stream().filter(each -> !each.isDirectory()).toList()) {
                if (!unseen.remove(entry.getName())) {
                    throw bad(Visible.quoted(entry.getName()) + " was added to the bundle.");
                }
                Part part = manifest.files().get(entry.getName());
                if (part != null && !matches(zip, entry, part)) {
                    throw bad(entry.getName() + " was changed: it does not match its signed digest.");
                }
            }
            if (!unseen.isEmpty()) {
                throw bad(unseen.first() + " is missing from the bundle.");
            }
            if (!manifest.check().intact()) {
                throw bad("The bundle is as it was exported, but the record did not verify then: "
                        + manifest.check().finding());
            }
            return manifest;
        } catch (IOException | IllegalArgumentException e) {
            throw bad(file + " cannot be read as a bundle: " + Refusal.causeOf(e) + ".");
        }
    }

    private static Manifest manifestOf(ZipFile zip, Verifier verifier, Consumer<String> cautions) throws IOException {
        try (InputStream in = zip.getInputStream(Optional.ofNullable(zip.getEntry(MANIFEST))
                .orElseThrow(() -> bad("The bundle has no " + MANIFEST + ".")))) {
            String signed = new String(in.readNBytes(LARGEST_MANIFEST), UTF_8).strip();
            JWTClaimsSet claims = verifier.verify(Purpose.EVIDENCE, signed)
                    .orElseThrow(() -> bad("The bundle's manifest is not signed by this journal's key."
                            + verifier.doubtAbout(signed)));
            verifier.cautionAbout("The bundle", signed).ifPresent(cautions);
            return Json.read(String.valueOf(claims.getClaim("manifest")).getBytes(UTF_8), Manifest.class);
        }
    }

    private static boolean matches(ZipFile zip, ZipEntry entry, Part part) throws IOException {
        try (InputStream in = zip.getInputStream(entry)) {
            var sum = new Sha256();
            byte[] block = new byte[64 * Sizes.KIB];
            long size = 0;
            for (int count = in.read(block); count >= 0 && size <= part.size(); count = in.read(block)) {
                sum.add(block, 0, count);
                size += count;
            }
            return size == part.size() && sum.hex().equals(part.sha256());
        }
    }

    private static Refusal bad(String why) {
        return new Refusal(Code.BAD_DATA, why, "");
    }
}
