package dev.glasskey.promise;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.BackEnd;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/**
 * Promise 5, where a race would hide a fault: the disk fills just before the event that starts an action, when the node
 * does not know it yet. An action that did not wait for its event would go ahead.
 */
class WrittenFirstIT {
    private static final Rig rig = new Rig();
    private static final BackEnd wiki = rig.box.own(new BackEnd());
    private static final int port = Rig.freePort();

    private final User alice = rig.user("u0");
    private final Path mark = rig.fresh();

    @BeforeAll
    static void start() {
        rig.write(
                "site/policy/wiki.yaml",
                "apps: {wiki: {host: wiki.test, upstream: 'http://127.0.0.1:" + wiki.port
                        + "', public: [/open]}}\nrules: [{name: wiki, groups: [sre], apps: [wiki], then: allow}]");
        rig.serve("--proxy", "127.0.0.1:" + port);
        // The limit is on each file, so the journal is made longer than the recordings and the node's stderr will get.
        rig.peer().ssh("open-1", "true " + "x".repeat(100_000)).ok();
    }

    @AfterEach
    void makeRoom() {
        rig.run("prlimit", "--pid", rig.node().process.pid(), "--fsize=unlimited:")
                .ok();
        Call.eventually(() -> alice.ssh("open-1", "true").ok());
    }

    @AfterAll
    static void stop() {
        rig.close();
    }

    /** Once the other sessions' ends are written, since one of those would give the fault away. */
    private static void fillDisk(int live) {
        Call.eventually(() -> assertThat(rig.events("session.started").size()
                        - rig.events("session.ended").size())
                .isLessThanOrEqualTo(live));
        rig.run("prlimit", "--pid", rig.node().process.pid(), "--fsize=100000:").ok();
    }

    private static String status(String token, String from, String method, String path) {
        return rig.run(
                        "curl",
                        "-q",
                        "-sS",
                        "--noproxy",
                        "*",
                        "-o",
                        "/dev/null",
                        "-w",
                        "%{http_code}",
                        "--interface",
                        from,
                        "-X",
                        method,
                        "-H",
                        "Host: wiki.test",
                        "-H",
                        "Authorization: Bearer " + token,
                        "http://127.0.0.1:" + port + path)
                .ok();
    }

    @Test
    void session() {
        fillDisk(0);

        alice.ssh("open-1", "touch " + mark).refused("journal_unavailable");
        assertThat(mark).doesNotExist();
    }

    @Test
    void commandAtThePrompt() {
        Call prompt = alice.terminal("core-1").shows("(approve)$");
        fillDisk(1);

        // An action needs no peer, so its start is the next thing to be written.
        prompt.type("echo hello\r");
        prompt.refused("access_ended");
        assertThat(prompt.out()).doesNotContain("\nhello");
        makeRoom();
        assertThat(rig.events("command.started", "typed", "echo hello")).isEmpty();
    }

    @Test
    void fileOperation() {
        Call sftp = rig.start(alice.line("sftp", "-b", "-", "open-1@127.0.0.1")).type("mkdir " + mark + "\n");
        rig.event("file.ended", "path", mark);
        fillDisk(1);

        sftp.type("rmdir " + mark + "\n").endInput().status();
        makeRoom();
        assertThat(mark).exists();
        assertThat(rig.events("file.started", "operation", "rmdir")).isEmpty();
    }

    @Test
    void changeThroughTheProxy() {
        String token = alice.token();
        assertThat(status(token, Sandbox.HERE, "POST", "/before")).isEqualTo("200");
        rig.event("web.ended", "path", "/before");
        fillDisk(0);

        assertThat(status(token, Sandbox.HERE, "POST", "/after")).isEqualTo("503");
        assertThat(wiki.seen).doesNotContain("POST /after");
    }

    @Test
    void withNoJournal_theProxyClosesItsPublicPaths() {
        fillDisk(0);
        alice.ssh("open-1", "true").status();

        assertThat(status("none", Sandbox.HERE, "GET", "/open")).isEqualTo("403");
    }

    @Test
    void withNoJournal_breakglassGoesOnThroughTheProxy() {
        fillDisk(0);
        String pass = rig.user("u1").breakGlass().get("token").asText();

        assertThat(status(pass, Sandbox.ROOM, "GET", "/")).isEqualTo("200");
        rig.node().shows("\"kind\":\"web.read\"");
    }
}
