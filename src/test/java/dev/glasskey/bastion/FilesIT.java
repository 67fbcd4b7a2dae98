package dev.glasskey.bastion;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.bastion.wire.Leg;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.text.Id;
import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.sshd.common.util.buffer.Buffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files are on the record, and where commands need a peer so do they. */
class FilesIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();
    private final User peer = rig.peer();
    private final Path remote = rig.fresh();
    private final Path local = rig.write(Id.random().value(), "#!/bin/sh\n" + "x".repeat(3_000_000));

    private List<String> journaled() {
        return rig.events("file.ended", "person", alice.name()).stream()
                .map(event -> Stream.of("operation", "path", "detail", "size", "outcome")
                        .filter(event::has)
                        .map(field -> event.get(field).asText())
                        .collect(Collectors.joining("|"))
                        .replace(remote.toString(), "R"))
                .toList();
    }

    @Test
    void eachOperation_isJournaledWithPathDirectionAndSize() {
        alice.sftp(
                        "open-1",
                        "mkdir R\nput L R/a\nchmod 600 R/a\nrename R/a R/b\nget R/b L2\nln -s R/b R/c\nrm R/b\n-rmdir R\n"
                                .replace("L2", rig.fresh().toString())
                                .replace("L", local.toString())
                                .replace("R", remote.toString()))
                .ok();
        assertThat(journaled())
                .containsExactly(
                        "mkdir|R|mode 0777|ok",
                        "upload|R/a|replacing any old content, created with mode 0644|3000010|ok",
                        "setstat|R/a|mode 0600|ok",
                        "rename|R/a|to R/b|ok",
                        "download|R/b|3000010|ok",
                        "symlink|R/c|to R/b|ok",
                        "remove|R/b|ok",
                        "rmdir|R|Failure");
        assertThat(rig.events("file.started", "person", alice.name())).hasSize(8);
        assertThat(rig.events("file.ended", "person", alice.name()))
                .map(event -> event.path("direction").asText())
                .filteredOn(direction -> !direction.isEmpty())
                .containsExactly("upload", "download");
    }

    @Test
    void upload_reachesTheTargetOnlyOnceAPeerHasSeenItsPathSizeAndDigest() throws IOException {
        Files.writeString(remote, "old");
        Call scp = rig.start(alice.line("scp", "-p", local, "core-1@127.0.0.1:" + remote));
        String id = scp.waitsFor(1);
        JsonNode card = peer.card(id);
        assertThat(List.of(
                        card.get("kind"),
                        card.get("operation"),
                        card.get("path"),
                        card.at("/input/size"),
                        card.at("/input/sha256")))
                .map(JsonNode::asText)
                .containsExactly("file", "upload", remote.toString(), "3000010", Sha256.of(local));
        assertThat(card.get("detail").asText()).contains("mode 0644");
        assertThat(remote).hasContent("old");
        peer.approve(id);
        scp.ok();
        assertThat(remote).hasSameBinaryContentAs(local);
    }

    @ParameterizedTest
    @CsvSource({
        "0x16, replacing any old content",
        "0x32, replacing any old content",
        "0x2a, as a new file",
        "0x06, appended",
        "0x0a, over any old content"
    })
    void card_saysWhatBecomesOfTheOldContent_whateverTheFlags(int flags, String words) {
        assertThat(HeldUpload.manner(flags, "")).isEqualTo(words);
    }

    @Test
    void deniedUpload_leavesNoTrace() {
        Call scp = rig.start(alice.line("scp", local, "core-1@127.0.0.1:" + remote));
        peer.verb("deny " + scp.waitsFor(1)).ok();
        assertThat(scp.status()).isNotZero();
        assertThat(scp.err()).contains("[denied]");
        assertThat(remote).doesNotExist();
    }

    @Test
    void inBreakglass_downloadsListingsAndChangesEachWait() throws IOException {
        Files.copy(local, Files.createDirectory(remote).resolve("secret"));
        Path copy = rig.fresh();
        alice.breakGlass();
        Call sftp = alice.inRoom()
                .sftp(
                        "vault-1",
                        "-ls " + remote + "\nget " + remote + "/secret " + copy + "\n-rm " + remote
                                + "/secret\nchmod 4755 " + remote + "/secret\n");
        var seen = new ArrayList<String>();
        for (String verb : List.of("deny", "approve", "deny", "approve")) {
            String id = sftp.waitsFor(seen.size() + 1);
            JsonNode card = peer.card(id);
            seen.add((card.get("operation").asText() + " " + card.path("detail").asText()).strip());
            peer.verb(verb + " " + id).ok();
        }
        sftp.ok();
        assertThat(seen).containsExactly("list", "download", "remove", "setstat mode 4755");
        assertThat(copy).hasSameBinaryContentAs(remote.resolve("secret"));
    }

    @Test
    void uploadPastTheLimit_isRefusedWhole() {
        rig.push("bastion/small.yaml", "approval: {upload: 1MiB}");
        try {
            Call scp = rig.start(alice.line("scp", local, "core-1@127.0.0.1:" + remote));
            assertThat(scp.status()).isNotZero();
            assertThat(scp.err()).contains("[too_large]");
        } finally {
            rig.push("bastion/small.yaml", "");
        }
        assertThat(rig.events("request.opened", "person", alice.name())).isEmpty();
        assertThat(remote).doesNotExist();
    }

    private static byte[] request(int type, int id, Consumer<Buffer> fields) {
        return SftpPacket.of(type, id, Leg.payload(fields)).bytes;
    }

    @Test
    void handleApprovedForReading_cannotWrite_andUnknownRequestsAreRefused() throws IOException {
        Files.writeString(remote, "intact");
        Call raw = alice.with("-s")
                .start("core-1", "sftp")
                .send(request(SftpPacket.INIT, 6, fields -> {}))
                .send(request(SftpPacket.OPEN, 1, fields -> {
                    fields.putString(remote.toString());
                    fields.putInt(1);
                    fields.putInt(0);
                }));
        peer.approve(raw.waitsFor(1));
        rig.event("file.started", "person", alice.name());
        // OpenSSH's first handle is four zero bytes.
        Call.eventually(() -> assertThat(raw.bytes()).endsWith(new byte[] {0, 0, 0, 4, 0, 0, 0, 0}));
        raw.send(request(SftpPacket.WRITE, 2, fields -> {
                    fields.putBytes(new byte[4]);
                    fields.putLong(0);
                    fields.putString("ruined");
                }))
                .shows("approved for reading only");
        raw.send(request(SftpPacket.EXTENDED, 3, fields -> fields.putString("novel@example.org")))
                .shows("'novel@example.org' does not pass");
        raw.send(new byte[] {127, 0, 0, 0}).refused("not_supported");
        assertThat(remote).hasContent("intact");
    }
}
