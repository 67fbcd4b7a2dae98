package dev.glasskey.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Tmux;
import dev.glasskey.rig.UnpackedArchive;
import dev.glasskey.text.ShellWords;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The tar.gz. {@code DemoIT} runs the demo from it. */
class ArchiveIT {
    private static final String VERSION_LINE = "glasskey " + UnpackedArchive.VERSION + " on Java ";

    private final Rig rig = Rig.shared();
    private final UnpackedArchive unpacked = UnpackedArchive.shared();

    @Test
    void classArchive_isUsed_andDoesNoHarmOnceItNoLongerMatches() throws IOException {
        Path home = Files.move(UnpackedArchive.anew(rig).home(), rig.fresh());
        rig.run(home.resolve("lib/archive-classes")).ok();
        Function<Path, String> loaded = where -> rig.start(
                        List.of(where + "/glasskey", "--version"), Map.of("GLASSKEY_JAVA_OPTS", "-Xlog:class+load"))
                .ok();
        assertThat(loaded.apply(home)).contains("shared objects file (top)");

        Path moved = Files.move(home, rig.fresh());
        assertThat(loaded.apply(moved)).doesNotContain("shared objects file (top)");
        Call version = rig.run(moved.resolve("glasskey"), "--version");
        assertThat(version.ok()).startsWith(VERSION_LINE).hasLineCount(1);
        assertThat(version.err()).isEmpty();
    }

    @Test
    void launcher_saysWhatIsMissing() throws IOException {
        Path old = rig.write("old-java/bin/java", "#!/bin/sh\n");
        rig.run("chmod", "+x", old).ok();
        rig.write("old-java/release", "JAVA_VERSION=\"11.0.22\"\n");
        BiConsumer<Call, String> fails = (call, why) -> {
            assertThat(call.status()).isEqualTo(1);
            assertThat(call.err()).hasLineCount(1).contains(why);
        };
        fails.accept(rig.run("env", "JAVA_HOME=" + rig.path("old-java"), unpacked.launcher()), "is older");
        fails.accept(rig.run("env", "JAVA_HOME=" + rig.fresh(), unpacked.launcher()), "was not found");
        fails.accept(rig.run("sh", Files.copy(unpacked.launcher(), rig.fresh())), "link to it");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bash --norc", "zsh -f"})
    void tab_completesCommandsFlagsAndFiles(String shell) {
        rig.write("completed-site/policy/rules.yaml", "");
        try (var terminal = new Tmux(rig, 200, 30, "env HISTFILE= HOME=" + rig.path("") + " " + shell)) {
            terminal.press(". " + ShellWords.quote(unpacked.home() + "/completion.sh") + "; expr 6 \\* 707", "Enter")
                    .shows("4242");
            terminal.press("glasskey stan\t").shows("glasskey standby");
            terminal.press("--", "--tri\t").shows("standby --trial");
            terminal.press("--", "--site completed-s\t").shows("--site completed-site");
            terminal.press("C-u", "glasskey mine gen\t").shows("glasskey mine generate");
        }
    }

    @Test
    void manualInIt_hasThePagesAndFilesThatItLinksTo() throws IOException {
        List<Path> pages = new ArrayList<>(DurableFiles.list(unpacked.home().resolve("docs"), ".md"));
        pages.addAll(DurableFiles.list(unpacked.home(), ".md"));
        assertThat(pages).contains(unpacked.home().resolve("docs/deploy.md"));
        for (Path page : pages) {
            assertThat(Pattern.compile("]\\(([\\w./-]+)[#)]")
                            .matcher(Files.readString(page))
                            .results()
                            .map(link -> link.group(1))
                            .map(page::resolveSibling))
                    .as("links in %s", page.getFileName())
                    .allMatch(Files::exists);
        }
    }
}
