package dev.glasskey.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** The launcher and the local commands. */
class CommandLineIT {
    private final Rig rig = Rig.shared();

    @Test
    void launcher_worksThroughASymlinkFromElsewhere_andBecomesTheJvm() throws IOException {
        Path link = Files.createSymbolicLink(
                rig.fresh(),
                Files.createSymbolicLink(rig.fresh(), Path.of(Rig.LAUNCHER)).getFileName());
        Call call = rig.run(link, "ca", "--data", "relative/data");
        assertThat(call.ok()).matches("ssh-ed25519 \\S+ glasskey-ca\n");
        assertThat(call.err()).isEmpty();
        assertThat(rig.start(List.of(link.toString(), "ca"), Map.of("GLASSKEY_DATA", "relative/data"))
                        .ok())
                .isEqualTo(call.out());
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(rig.path("relative/data/keys/ca"))))
                .isEqualTo("rw-------");
        assertThat(rig.node().process.info().command().orElseThrow()).endsWith("/java");
    }

    @Test
    void init_writesASiteThatChecks_andNeverOverwrites() throws IOException {
        Path site = rig.fresh();
        rig.local("init", site).ok();
        assertThat(rig.local("check", "--site", site).ok()).contains("The site is valid");
        Files.writeString(
                site.resolve("policy/rules.yaml"),
                "rules:\n  - {name: a, groups: [sre], tragets: [db-1], then: deny}\n");
        rig.local("init", site).refused("in_use");
        assertThat(rig.local("check", "--site", site).refused("bad_site"))
                .contains("policy/rules.yaml:2: Unknown key 'tragets'. Did you mean 'targets'?");
    }

    @Test
    void portOrDataDirectoryInUse_getsOneClearLine() {
        BiFunction<Path, String, String> serve = (data, flags) -> rig.local(
                        (Object[]) ("serve --site " + rig.box.site() + " --data " + data + " " + flags).split(" ", -1))
                .refused("in_use");
        String freeSsh = "--ssh 127.0.0.1:" + Rig.freePort();
        String freeHttp = " --http 127.0.0.1:" + Rig.freePort();
        assertThat(serve.apply(rig.data(), freeSsh + freeHttp)).hasLineCount(1).contains("Another node is running");
        assertThat(serve.apply(rig.fresh(), "--ssh 127.0.0.1:" + rig.port + freeHttp))
                .hasLineCount(1)
                .contains(rig.port + ": Address already in use", "--ssh");
        assertThat(serve.apply(rig.fresh(), freeSsh + " --http 127.0.0.1:" + rig.httpPort))
                .hasLineCount(1)
                .contains("--http");
    }

    @Test
    void wrongKeys_stopANodeBeforeItWritesAnything() {
        Path data = rig.fresh();
        Path others = rig.fresh();
        Function<Path, Call> standby = keys -> rig.local(
                "standby", "--trial", "--site", rig.box.site(), "--data", data, "--keys", keys, "--ssh", "127.0.0.1:0");
        standby.apply(others).refused("bad_data");
        assertThat(others).doesNotExist();
        standby.apply(rig.box.data().keys()).ok();
        rig.local("ca", "--data", rig.fresh(), "--keys", others).ok();
        assertThat(standby.apply(others).refused("bad_data")).contains("was not signed with the keys");

        Path fresh = rig.fresh();
        rig.local("import", data, "--data", fresh, "--keys", rig.box.data().keys())
                .ok();
        assertThat(rig.local("verify", "--data", fresh, "--keys", rig.box.data().keys())
                        .ok())
                .contains("imported journals: 1");
    }

    @Test
    void wrongUsage_exitsWith2_andMissingThingsWith1() {
        assertThat(rig.local("chekc").refused("usage")).contains("Did you mean 'check'?");
        rig.local().refused("usage");
        rig.local("serve", "--site", rig.box.site(), "--data", rig.fresh(), "--ssh", "2222")
                .refused("usage");
        assertThat(rig.local(
                                "serve",
                                "--site",
                                rig.box.site(),
                                "--data",
                                rig.fresh(),
                                "--db",
                                "mysql://user:hunter2@127.0.0.1")
                        .refused("usage"))
                .doesNotContain("hunter2");
        rig.local("check", "--site", rig.fresh()).refused("bad_site");
        rig.local("audit", "--data", rig.fresh()).refused("bad_data");
        rig.local("verify", "--data", rig.fresh()).refused("bad_data");
    }

    @Test
    void stopping_tellsLiveSessions_andSealsTheJournal() {
        try (Rig own = new Rig().serve()) {
            Call live = own.user("u0").lasting("open-1");
            own.stop();
            live.refused("shutting_down");
            List<String> kinds = own.events("").stream()
                    .map(event -> event.get("kind").asText())
                    .toList();
            assertThat(kinds).endsWith("node.stopped", "journal.checkpoint");
            // A periodic checkpoint may fall between the two.
            assertThat(kinds)
                    .filteredOn(kind -> !kind.equals("journal.checkpoint"))
                    .endsWith("session.ended", "node.stopped");
            assertThat(own.node().err()).hasLineCount(1);
        }
    }
}
