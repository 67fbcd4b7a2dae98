package dev.glasskey.demo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.UnpackedArchive;
import dev.glasskey.rig.Unprivileged;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** The README's first command, from the archive and from a checkout. */
class DemoIT {
    /** Java SE, and the parts of every JRE that the libraries use. None is a compiler or a tool. */
    private static final String JRE = "java.se,jdk.crypto.ec,jdk.management,jdk.net,jdk.unsupported,jdk.zipfs";

    /** A directory of links to a bare JRE, the unpacked launcher, and the programs that it and the story call. */
    private static Path bareMachine(Rig rig) throws IOException {
        Path machine = UnpackedArchive.readableDirectory(rig);
        rig.run(
                        Path.of(System.getProperty("java.home"), "bin", "jlink"),
                        "-J-XX:TieredStopAtLevel=1",
                        "--add-modules",
                        JRE,
                        "--output",
                        machine.resolve("jre"))
                .ok();
        rig.run("chmod", "-R", "a+rX", machine).ok();
        assertThat(machine.resolve("jre/bin/javac")).doesNotExist();
        Files.createSymbolicLink(machine.resolve("java"), Path.of("jre/bin/java"));
        Files.createSymbolicLink(
                machine.resolve("glasskey"), UnpackedArchive.shared().launcher());
        rig.run(
                        "sh",
                        "-c",
                        "for each in sh dirname readlink grep ssh uname sleep expr; do ln -s \"$(command -v $each)\" \"$0\"; done",
                        machine)
                .ok();
        return machine;
    }

    @Test
    void once_fromTheArchiveWithOnlyAJre_tellsTheWholeStory_andLeavesNothingBehind() throws IOException {
        Rig rig = Rig.shared();
        String story = rig.start(Unprivileged.line(List.of(
                        "env",
                        "-i",
                        "-C",
                        "/",
                        "PATH=" + bareMachine(rig),
                        "GLASSKEY_JAVA_OPTS=" + Rig.QUICK,
                        "glasskey",
                        "demo",
                        "--once")))
                .ok();
        assertThat(story)
                .containsSubsequence(
                        "[no_access]",
                        "[own_request]",
                        "is active",
                        "[access_ended]",
                        "[not_in_room]",
                        "is open in hq",
                        "Approved by bob",
                        "42",
                        "The journal is intact");
        assertThat(Path.of(story.replaceAll("(?s).*on loopback, in (\\S+).*", "$1")))
                .doesNotExist();
    }

    @Test
    void linesThatItPrints_work_untilItIsStopped() {
        Rig rig = Rig.shared();
        Call demo = rig.local("demo")
                .shows("4. Sign-in is down")
                .shows("The service stays up")
                .shows("take effect at once");
        Function<String, String> printed = part -> demo.out()
                .lines()
                .filter(line -> line.contains("ssh -F") && line.contains(part))
                .findFirst()
                .orElseThrow()
                .replaceFirst("#.*", "");
        assertThat(rig.run("sh", "-c", printed.apply("web-1@alice") + " expr 6 + 1")
                        .ok())
                .isEqualTo("7\n");
        assertThat(rig.run("sh", "-c", printed.apply("curl")).ok()).contains("\"name\":\"alice\"");
        String link = demo.out().replaceFirst("(?s).*(http://localhost\\S+).*", "$1");
        assertThat(rig.run("curl", "-sL", "--noproxy", "*", "-c", rig.fresh(), link)
                        .ok())
                .contains("carol", "the replica is lagging again", "/audit");
        List<ProcessHandle> children = demo.process.descendants().toList();
        demo.process.destroy();
        demo.status();
        assertThat(children).isNotEmpty().noneMatch(ProcessHandle::isAlive);
    }
}
