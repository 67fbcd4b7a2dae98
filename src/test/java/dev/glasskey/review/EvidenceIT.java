package dev.glasskey.review;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.credential.Signer;
import dev.glasskey.credential.Verifier;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;

/** The review of one emergency, through verbs and REST, and its evidence offline. */
class EvidenceIT {
    private final Rig rig = Rig.shared();

    @Test
    void timeline_tellsWhatRan_andItsBundleVerifiesOffline_untilAnyOfItIsTouched() throws IOException {
        User alice = rig.newcomer();
        String id = alice.inRoom()
                .ask("breakglass --reason '[click](http://example.org) `@all`'")
                .get("id")
                .asText();
        rig.approved(alice.inRoom(), "vault-1", "echo `expr 40 + 2`");
        Call denied = alice.inRoom().ssh("vault-1", "reboot now");
        String request = denied.waitsFor(1);
        rig.peer().verb("escalate " + request + " --note this is odd").ok();
        rig.peer().verb("deny " + request).ok();
        denied.refused("denied");
        Call upload =
                alice.inRoom().sftp("vault-1", "put " + rig.write("evidence.txt", "12345") + " " + rig.fresh() + "\n");
        rig.peer().approve(upload.waitsFor(1));
        upload.ok();
        alice.grant("10m");
        Call.eventually(
                () -> assertThat(rig.events("session.ended", "breakglass", id)).hasSize(3));
        alice.verb("close " + id).ok();

        User other = rig.user("other");
        assertThat(alice.verb("review " + id).ok())
                .containsSubsequence(
                        "Reason: `` [click](http://example.org) `@all` ``",
                        "chain and checkpoints verify",
                        "ran `` echo `expr 40 + 2` ``",
                        "approved by `peer`: `exit 0`",
                        "`peer` denied `reboot now`",
                        "upload",
                        "5 bytes",
                        "db-admin for 10m",
                        "closed it")
                .doesNotContain("this is odd");
        rig.user("dave").verb("review " + id).refused("not_found");
        rig.peer().verb("sign " + id + " --note fine").refused("own_request");
        other.verb("sign " + id + " --outcome fine --note fine").refused("usage");
        rig.rest(other.token())
                .body("{\"outcome\": \"escalated\", \"note\": \"why reboot\"}")
                .post("reviews/" + id + "/sign")
                .then()
                .statusCode(200);
        assertThat(rig.rest(other.token()).get("reviews/" + id).<String>path("review.outcome"))
                .isEqualTo("escalated");

        Call export = other.verb("evidence " + id);
        export.ok();
        Path keys = Files.createDirectory(rig.fresh());
        Files.copy(rig.box.data().keys().resolve("journal.pub.jwk"), keys.resolve("journal.pub.jwk"));
        Path bundle = Files.write(rig.fresh(), export.bytes());
        assertThat(rig.local("verify", "--bundle", bundle, "--keys", keys).ok()).contains(id + " is intact. Files: 5.");

        Verifier verifier = Verifier.forJournal(keys);
        var files = new TreeMap<String, byte[]>();
        try (var zip = new ZipFile(bundle.toFile())) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                files.put(entry.getName(), zip.getInputStream(entry).readAllBytes());
            }
        }
        assertThat(Bundle.verify(zip(files), verifier, caution -> {}).by()).isEqualTo("other");
        for (String name : files.keySet()) {
            var changed = new TreeMap<>(files);
            byte[] bytes = files.get(name).clone();
            bytes[bytes.length / 2] ^= 1;
            changed.put(name, bytes);
            assertThatThrownBy(() -> Bundle.verify(zip(changed), verifier, caution -> {}))
                    .hasMessageContaining(name.equals("manifest.jws") ? "not signed" : name + " was changed");
            changed.remove(name);
            assertThatThrownBy(() -> Bundle.verify(zip(changed), verifier, caution -> {}))
                    .hasMessageContaining(name);
        }
        files.put("notes.txt", new byte[0]);
        assertThatThrownBy(() -> Bundle.verify(zip(files), verifier, caution -> {}))
                .hasMessageContaining("'notes.txt' was added");
        assertThatThrownBy(() ->
                        Bundle.verify(bundle, Signer.forJournal(rig.fresh()).verifier(), caution -> {}))
                .hasMessageContaining("not signed");
        assertThatThrownBy(() -> Bundle.verify(alice.key(), verifier, caution -> {}))
                .hasMessageContaining("cannot be read as a bundle");
    }

    private Path zip(Map<String, byte[]> files) throws IOException {
        Path path = rig.fresh();
        try (var zip = new ZipOutputStream(Files.newOutputStream(path))) {
            for (var file : files.entrySet()) {
                zip.putNextEntry(new ZipEntry(file.getKey()));
                zip.write(file.getValue());
            }
        }
        return path;
    }
}
