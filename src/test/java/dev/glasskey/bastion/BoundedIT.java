package dev.glasskey.bastion;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Tmux;
import dev.glasskey.rig.User;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

/** Memory and threads stay bounded, however much passes and however slowly it is read. */
class BoundedIT {
    private static final Rig rig = new Rig().optimised().serve(Map.of("GLASSKEY_JAVA_OPTS", "-Xmx256m"));
    private static final Path done = rig.fresh();
    /**
     * Past the 30 s after which the SSH library gives up on a write, and with more data than the heap could hold. It
     * waits while the other tests run.
     */
    private static final Call paused = rig.run(
            "sh",
            "-c",
            Tmux.ssh(rig.peer(), "open-1") + " 'head -c 600M /dev/zero; touch " + done + "' | { sleep 33; test ! -e "
                    + done + " && wc -c; }");

    private final User alice = rig.newcomer();

    @AfterAll
    static void stop() {
        rig.close();
    }

    @Test
    void fourGibibytes_passThroughASmallHeap() {
        assertThat(rig.run("sh", "-c", Tmux.ssh(alice, "open-1") + " head -c 4G /dev/zero | wc -c")
                        .ok()
                        .strip())
                .isEqualTo(String.valueOf(4L << 30));
    }

    @Test
    void readerThatPauses_holdsTheTargetBack_andLosesNothing() {
        assertThat(paused.ok().strip()).isEqualTo(String.valueOf(600L << 20));
    }

    @Test
    void idleSessions_holdNoThread() {
        User shared = alice.with("-o", "ControlMaster=auto", "-o", "ControlPath=" + rig.fresh());
        List<Call> sessions =
                Stream.generate(() -> shared.lasting("open-1")).limit(60).toList();
        Call.eventually(() -> {
            String threads = rig.run(
                            Path.of(System.getProperty("java.home"), "bin", "jcmd"),
                            rig.node().process.pid(),
                            "Thread.print")
                    .ok();
            assertThat(threads.split("\n\n", -1))
                    .filteredOn(thread -> thread.contains("at dev.glasskey.bastion"))
                    .singleElement()
                    .asString()
                    .startsWith("\"leases\"");
        });
        sessions.forEach(Call::endInput);
    }
}
