package dev.glasskey.credential;

import static dev.glasskey.cli.InProcessCommand.glasskey;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Segments;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.review.Reviews;
import dev.glasskey.rig.SiteJournal;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.text.ParseException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The steps of a rotation, and what each of the journal's keys is still good for. */
class RotationTest {
    @TempDir
    Path directory;

    private Path keys;
    private Path oldKeys;

    @BeforeEach
    void makeKeys() throws IOException {
        keys = directory.resolve("keys");
        oldKeys = directory.resolve("old-keys");
        SiteKeys.makeAll(keys);
        DurableFiles.copyFiles(keys, oldKeys);
    }

    private InProcessCommand step(String line) {
        return glasskey(Stream.concat(Stream.of(("keys " + line + " --keys").split(" ", -1)), Stream.of(keys))
                .toArray());
    }

    private void rotate(String haste) {
        Stream.of("stage all", "switch all", "retire all " + haste)
                .forEach(line -> step(line).ok());
    }

    private static Clock inHours(int hours) {
        return Clock.offset(Clock.systemUTC(), Duration.ofHours(hours));
    }

    /** Runs a journal for one record, as a node would, and seals it. */
    private Path write(String name, Path with, Clock clock) {
        var data = new DataDirectory(directory.resolve(name), with);
        SiteKeys.requireSignerOf(Segments.head(data.journal()), with);
        try (var journal =
                new Journal(data.journal(), Signer.forJournal(with), clock, Sites.quietAlerts(), writable -> {})) {
            journal.record(new Event(Kind.NODE_STARTED).with("run", Id.random()));
        }
        return data.root();
    }

    private InProcessCommand verify(Path data, Object... more) {
        return glasskey(Stream.concat(Stream.of("verify", "--data", data, "--keys", keys), Stream.of(more))
                .toArray());
    }

    private Path bundle(String name, Instant now) throws IOException {
        DurableFiles.copyFiles(oldKeys, directory.resolve(name).resolve("keys"));
        Site site = Sites.site(
                "",
                "",
                "rooms: {hq: {networks: [192.0.2.0/28]}}\nresponders: {alice: {keys: [<alice>]}, bob: {keys: [<bob>]}}");
        Path file = directory.resolve(name + ".zip");
        try (var journaled = new SiteJournal(directory.resolve(name), site);
                OutputStream out = Files.newOutputStream(file)) {
            journaled.now = now;
            Caller alice = Sites.caller("alice");
            var emergency =
                    new Emergency(Id.random(), "alice", alice.key(), "hq", "outage", now, now.plusSeconds(60), null);
            journaled.write(emergency.describe(alice.event(Kind.BREAKGLASS_OPENED)));
            journaled.write(
                    emergency.describe(alice.event(Kind.BREAKGLASS_CLOSED)).with("review", "owed"));
            new Reviews(journaled.snapshots, journaled.journals, Signer.forJournal(oldKeys))
                    .export(emergency.id(), Sites.caller("bob"))
                    .writeTo(out);
        }
        return file;
    }

    @Test
    void oldJournalsCheckpointsAndBundles_verifyAfterTwoRotations_withThePublicKeysAlone() throws IOException {
        Path stopped = write("stopped", keys, inHours(-1));
        Path running = write("running", keys, inHours(-1));
        Path kept = Files.copy(running.resolve("journal/head.jws"), directory.resolve("kept.jws"));
        Path bundle = bundle("evidence", inHours(-1).instant());
        for (int round = 0; round < 2; round++) {
            rotate("--now");
            write("running", keys, inHours(0));
        }
        for (Path file : DurableFiles.list(keys, "")) {
            if (!Set.of(JournalKeys.CURRENT, JournalKeys.HISTORY)
                    .contains(file.getFileName().toString())) {
                Files.delete(file);
            }
        }

        assertThat(keys.resolve(JournalKeys.HISTORY)).content().doesNotContain("\"d\"");
        assertThat(verify(running, "--checkpoint", kept).ok())
                .contains("intact")
                .doesNotContain("retired");
        assertThat(verify(stopped).ok()).contains("intact", "was retired at", "backdated");
        assertThat(glasskey("verify", "--bundle", bundle, "--keys", keys).ok()).contains("intact", "was retired at");
        Files.delete(keys.resolve(JournalKeys.HISTORY));
        assertThat(verify(running).refused("bad_data")).contains(JournalKeys.HISTORY);
    }

    @Test
    void retiredJournalKey_signsNothingNew_andBringsNothingIn() throws IOException {
        rotate("--now");
        Path node = write("node", keys, inHours(0));
        Path late = write("late", oldKeys, inHours(1));
        Path backdated = write("backdated", oldKeys, inHours(-1));

        assertThat(verify(late).refused("bad_data")).contains("was retired at");
        assertThat(glasskey("verify", "--bundle", bundle("evidence", inHours(1).instant()), "--keys", keys)
                        .refused("bad_data"))
                .contains("was retired at");
        assertThat(glasskey("import", backdated, "--data", node, "--keys", keys).refused("bad_data"))
                .contains("was retired at");

        // A standby that was left out of the rotation starts with today's keys, and can then be taken in.
        write("late", keys, inHours(1));
        glasskey("import", late, "--data", node, "--keys", keys).ok();
    }

    @Test
    void retiredJournalKey_cannotSignOnAfterItsSuccessor() throws IOException {
        Path node = write("node", keys, inHours(-1));
        rotate("--now");
        write("node", keys, inHours(0));
        Path head = node.resolve("journal/head.jws");
        byte[] signedByTheNewKey = Files.readAllBytes(head);
        Files.writeString(
                head,
                Signer.forJournal(oldKeys)
                        .sign(
                                Purpose.HEAD,
                                new JWTClaimsSet.Builder().claim("seq", 0).claim("hash", "")));
        write("node", oldKeys, inHours(-1));
        Files.write(head, signedByTheNewKey);

        assertThat(verify(node).refused("bad_data")).contains("is a checkpoint", "was retired at");
    }

    @Test
    void stolenJournalKey_countsOnlyWhereALaterKeyHasSignedOverIt() throws IOException {
        Path standby = write("standby", keys, inHours(-1));
        Path node = directory.resolve("node");
        glasskey("import", standby, "--data", node, "--keys", keys).ok();
        rotate("--stolen");
        write("node", keys, inHours(0));

        assertThat(verify(node).ok()).contains("imported journals: 1");
        assertThat(verify(write("backdated", oldKeys, inHours(-1))).refused("bad_data"))
                .contains("as stolen");
        assertThat(glasskey("verify", "--bundle", bundle("evidence", inHours(-1).instant()), "--keys", keys)
                        .refused("bad_data"))
                .contains("as stolen");
    }

    @Test
    void revert_bringsTheOldKeysBack_andWhatTheNewOneSignedStillVerifies() {
        String before = step("list").ok();
        step("stage all").ok();
        step("switch all").ok();
        write("node", keys, inHours(0));
        step("revert all").ok();
        step("revert all").ok();

        assertThat(step("list").ok()).isEqualTo(before);
        assertThat(verify(write("node", keys, inHours(0))).ok()).contains("intact");
    }

    @Test
    void stepsOutOfTurn_changeNothing() throws IOException {
        step("stage token").ok();
        String before = step("list").ok();

        assertThat(step("switch token host").refused("failed")).contains("host cannot be switched while it is steady");
        assertThat(step("stage token").refused("failed")).contains("while it is staged");
        assertThat(step("retire all").refused("failed")).contains("No key is ready");
        assertThat(step("stage jurnal").refused("usage")).contains("journal");
        assertThat(step("list").ok()).isEqualTo(before);
        assertThat(glasskey("keys", "stage", "all", "--keys", directory.resolve("typo"))
                        .refused("bad_data"))
                .contains("no keys");

        step("switch all").ok();
        assertThat(step("retire token").refused("still_open")).contains("--now");
        assertThat(new Rotation(keys, inHours(2)).retire(Set.of(), Rotation.Haste.NONE))
                .containsExactly(SiteKey.TOKEN);
    }

    @Test
    void switchThatWasCutShort_isFinishedByRunningItAgain_andFilesKeepTheirMode() throws IOException {
        Files.setPosixFilePermissions(keys.resolve("ca"), PosixFilePermissions.fromString("r--r-----"));
        step("stage ca").ok();
        byte[] next = Files.readAllBytes(keys.resolve("ca.next"));
        step("switch ca").ok();
        Files.write(keys.resolve("ca.next"), next);

        step("retire ca --now").refused("failed");
        step("switch ca").ok();
        assertThat(keys.resolve("ca.previous")).hasSameBinaryContentAs(oldKeys.resolve("ca"));
        assertThat(keys.resolve("ca")).hasBinaryContent(next);
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(keys.resolve("ca"))))
                .isEqualTo("r--r-----");
    }

    @Test
    void backEnds_areGivenBothAssertionKeys_forAsLongAsTheyOverlap() throws ParseException {
        Signer signer = Signer.forAssertions(keys);
        var published = new ArrayList<List<String>>();
        for (String line : List.of("list", "stage assertion", "switch assertion", "retire assertion --now")) {
            step(line).ok();
            signer.ring().refresh();
            published.add(JWKSet.parse(signer.publicSet()).getKeys().stream()
                    .map(JWK::getKeyID)
                    .toList());
        }
        String old = published.get(0).get(0);
        String fresh = SignedJWT.parse(signer.sign(Purpose.ASSERTION, new JWTClaimsSet.Builder()))
                .getHeader()
                .getKeyID();

        assertThat(fresh).isNotEqualTo(old);
        assertThat(published).containsExactly(List.of(old), List.of(old, fresh), List.of(fresh, old), List.of(fresh));
    }

    @Test
    void runningNode_keepsItsKeys_whenTheFilesAreDamagedMissingOrAnotherSites() throws IOException {
        Ring<?> ring = Signer.forJournal(keys).ring();
        Overlap<String> held = ring.fingerprints();
        Path file = keys.resolve("journal.jwk");

        Files.writeString(file, "{\"d\": \"half a secr");
        assertThatThrownBy(ring::refresh).hasMessageContaining("is damaged").hasMessageNotContaining("secr");
        Files.delete(file);
        assertThatThrownBy(ring::refresh).hasMessageContaining("There is no");
        Signer.forJournal(keys);
        assertThatThrownBy(ring::refresh).hasMessageContaining("not a successor");
        assertThat(ring.fingerprints()).isEqualTo(held);
    }
}
