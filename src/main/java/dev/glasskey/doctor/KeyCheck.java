package dev.glasskey.doctor;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.credential.DrillKeys;
import dev.glasskey.credential.HostKeys;
import dev.glasskey.credential.Overlap;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Rotation;
import dev.glasskey.credential.Seal;
import dev.glasskey.credential.SiteKey;
import dev.glasskey.credential.SiteKeys;
import dev.glasskey.credential.SshKeys;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Segments;
import dev.glasskey.site.Site;
import dev.glasskey.text.ShellWords;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Whether the site's keys are there, whole, private, and the ones that this node's record was made with. */
record KeyCheck(DataDirectory data, Clock clock, CheckResults notes) {
    private static final Pattern PUBLIC = Pattern.compile(".*\\.(pub|pub\\.jwk|jwks)");
    private static final int STICKY = 01000;
    private static final int OTHERS = 0006;
    private static final int OTHERS_WRITE = 0002;
    private static final int GROUP_WRITE = 0020;
    private static final String RESTORE =
            "Copy the keys from another node or a backup. For a new site, `glasskey ca` makes them.";

    void run(Site site) throws IOException {
        Path keys = data.keys();
        if (DurableFiles.list(keys, "").isEmpty()) {
            notes.fail("There are no keys in " + keys + ".", RESTORE);
            return;
        }
        modes(keys);
        var rotation = new Rotation(keys, clock);
        for (SiteKey key : SiteKey.values()) {
            notes.attempt(() -> present(key, rotation, site), Doctor.AS_THE_NODE);
        }
        for (String name : List.of(DrillKeys.RESPONDER_FILE, DrillKeys.APPROVER_FILE)) {
            notes.attempt(() -> SshKeys.existing(keys.resolve(name)), Doctor.AS_THE_NODE);
        }
        site.panicRoom()
                .secrets()
                .forEach((name, jwe) -> notes.attempt(() -> new Seal(keys).open(name, jwe), Doctor.AS_THE_NODE));
        notes.attempt(this::journal, RESTORE);
        notes.okUnlessFailed("They are whole and private"
                + (Files.exists(Segments.head(data.journal())) ? ", and they signed the journal." : "."));
    }

    private void present(SiteKey key, Rotation rotation, Site site) {
        Optional<Overlap<String>> state = rotation.state(key);
        if (state.isEmpty()) {
            if (key != SiteKey.ASSERTION || !site.apps().isEmpty()) {
                notes.fail(
                        "The key " + key + " is missing. A node would make a new one, which nothing else trusts.",
                        RESTORE);
            }
            return;
        }
        if (state.get().all().size() > 1) {
            notes.warn(
                    "The key " + key + " is " + state.get() + ", so two are trusted.",
                    "Finish the rotation: see `glasskey keys list`.");
        }
        if (key == SiteKey.HOST
                && HostKeys.pinned(data.keys()).stream()
                        .noneMatch(pin -> pin.fingerprint().equals(state.get().current()))) {
            notes.fail(
                    "host.pub is not the public half of the host key, so whoever pins it cannot connect.",
                    "Delete it, and run `glasskey ca` to write it again.");
        }
    }

    /** A mounted Secret is a sticky directory of links to files that the node's group may read, and passes. */
    private void modes(Path keys) throws IOException {
        if ((mode(keys) & (OTHERS_WRITE | STICKY)) == OTHERS_WRITE) {
            notes.fail(
                    "Anyone on this machine can replace the keys.",
                    "Run: chmod o-rwx " + ShellWords.quote(keys.toString()));
        }
        for (Path file : DurableFiles.list(keys, "")) {
            int barred = GROUP_WRITE | (PUBLIC.matcher(file.toString()).matches() ? OTHERS_WRITE : OTHERS);
            if (Files.isRegularFile(file) && (mode(file) & barred) != 0) {
                notes.fail(
                        file.getFileName()
                                + " has the mode %04o, which opens it to others.".formatted(mode(file) & 0777),
                        "Rotate it if they may have used that, and run: chmod g-w,o-rwx "
                                + ShellWords.quote(file.toString()));
            }
        }
    }

    private static int mode(Path file) throws IOException {
        return (Integer) Files.getAttribute(file, "unix:mode");
    }

    private void journal() throws IOException {
        Path head = Segments.head(data.journal());
        SiteKeys.requireSignerOf(head, data.keys());
        if (Files.exists(head)
                && Verifier.forJournal(data.keys())
                        .verify(Purpose.HEAD, new String(Files.readAllBytes(head), UTF_8).strip())
                        .isEmpty()) {
            notes.fail(
                    "The journal's signed head does not verify with the public keys.",
                    "`glasskey verify` says whether it or journal.pub.jwk is damaged.");
        }
    }
}
