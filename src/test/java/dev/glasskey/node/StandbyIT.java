package dev.glasskey.node;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class StandbyIT {
    private static final String BEYOND_THE_CORE =
            "(dev\\.glasskey\\.(signin|connector\\.ticket|search|mining|store|web|api|app)|org\\.apache\\.lucene|org\\.hibernate|org\\.openjdk\\.jmh)\\..*";

    @Test
    void wholeIncident_loadsNoSignInTicketsSearchOrMining_andTheirVerbsStillWork() throws IOException {
        try (var rig = new Rig()) {
            Path loaded = rig.fresh();
            Call standby = rig.start(
                            List.of(
                                    Rig.LAUNCHER,
                                    "standby",
                                    "--site",
                                    "site",
                                    "--data",
                                    "data",
                                    "--ssh",
                                    Sandbox.HERE + ":" + rig.port),
                            Map.of("GLASSKEY_JAVA_OPTS", "-Xlog:class+load:file=" + loaded + ":none"))
                    .shows("standby ready.");
            User alice = rig.newcomer();

            String id = alice.breakGlass().get("id").asText();
            Stream.of("whoami", "targets", "pending", "sessions", "secrets", "locks", "lock --target db-1 --reason x")
                    .forEach(line -> rig.peer().verb(line).ok());
            assertThat(rig.approved(alice.inRoom(), "vault-1", "expr 40 + 2")).isEqualTo("42\n");
            Call withdrawn = alice.inRoom().ssh("vault-1", "true");
            alice.verb("revoke " + withdrawn.waitsFor(1)).ok();
            withdrawn.refused("withdrawn");
            alice.verb("close " + id).ok();
            alice.verb("revoke " + alice.breakGlass().get("id").asText()).ok();

            List<String> classes = Files.readAllLines(loaded).stream()
                    .map(line -> line.replaceFirst(" .*", ""))
                    .toList();
            assertThat(classes).contains(EmergencyCore.class.getName()).doesNotContain(ServiceParts.class.getName());
            assertThat(classes)
                    .filteredOn(name -> name.matches(BEYOND_THE_CORE))
                    .isEmpty();

            assertThat(alice.verb("show " + withdrawn.waitsFor(1)).ok()).contains("withdrawn");
            assertThat(rig.box.data().snapshot().resolve("ended"))
                    .as("what memberships keep on disk")
                    .doesNotExist();
            Call.eventually(() -> assertThat(alice.verb("history").ok()).contains("expr 40 + 2"));
            alice.verb("request db-admin --reason x").refused("database_unavailable");
            standby.process.destroy();
            standby.status();
            assertThat(standby.err()).doesNotContain("Exception");
        }
    }
}
