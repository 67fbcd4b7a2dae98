package dev.glasskey.demo;

import dev.glasskey.site.ExampleSite;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.ShellWords;
import dev.glasskey.text.Table;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Tells the demo's story. Each line that it shows is a real call, and it stops if one turns out otherwise. */
public final class Story {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final Sandbox sandbox;
    private final PrintWriter out;

    /** A program that runs, with all that it prints going to a file. */
    private record Call(String shown, Process process, Path output) {}

    public Story(Sandbox sandbox, PrintWriter out) {
        this.sandbox = sandbox;
        this.out = out;
    }

    public void tell() throws IOException, InterruptedException {
        say("Starting a target, and the service with the example site. All of it is on loopback, in "
                + sandbox.path(""));
        setUp();

        say("1. Alice is an SRE, but no rule gives her the database.");
        expect(1, ssh("alice", "db-1", "hostname"));

        say("2. She asks for a membership, and cannot approve it herself. Bob can.");
        String request =
                idIn(expect(0, ssh("alice", "glasskey", "request db-admin --for 8s --reason 'replica is lagging'")));
        expect(1, ssh("alice", "glasskey", "approve " + request));
        expect(0, ssh("bob", "glasskey", "pending"));
        expect(0, ssh("bob", "glasskey", "approve " + request));

        say("3. Now her commands run, until the membership ends. That cuts the one that is still running.");
        expect(0, ssh("alice", "db-1", "uname -sm"));
        expect(1, ssh("alice", "db-1", "echo working; sleep 50"));
        expect(1, ssh("alice", "db-1", "uname -sm"));

        say("4. Sign-in is down. The glass does not break at her desk, but it does in the panic room (" + Sandbox.ROOM
                + ").");
        expect(1, ssh("alice", "glasskey", "breakglass --reason 'sign-in is down'"));
        String emergency =
                idIn(expect(0, ssh("alice-in-room", "glasskey", "breakglass --reason 'sign-in is down' --for 10m"))
                        .replaceFirst("(?s).*Breakglass ", ""));

        say("5. No rule names vault-1. Breakglass reaches it, and the command waits for Bob.");
        Call waiting = ssh("alice-in-room", "vault-1", "expr 40 + 2");
        while (!Files.readString(waiting.output()).contains("They run:")
                && waiting.process().isAlive()) {
            Thread.sleep(50);
        }
        show(waiting.shown(), Files.readString(waiting.output()));
        expect(0, ssh("bob", "glasskey", "pending"));
        expect(0, ssh("bob", "glasskey", "approve " + idIn(Files.readString(waiting.output()))));
        expect(0, new Call("(Alice's terminal)", waiting.process(), waiting.output()));

        say("6. She closes it. Carol, who took no part and is also an auditor here, signs the review.");
        expect(0, ssh("alice", "glasskey", "close " + emergency));
        expect(0, ssh("carol", "glasskey", "sign " + emergency + " --note 'one harmless command'"));

        say("7. All of it is in the journal, which verifies.");
        expect(0, local("audit", "--kind", "command.started"));
        expect(0, local("verify"));
    }

    public void invite() throws IOException, InterruptedException {
        say(
                "8. Alice asks again, and Carol gets a link to the web console, where all of the above can be read and replayed.");
        expect(
                0,
                ssh(
                        "alice",
                        "glasskey",
                        "request db-admin --for 30m --reason 'the replica is lagging again' --ticket OPS-42"));
        Call login = ssh("carol", "glasskey", "login");
        login.process().waitFor();
        out.println("  " + login.shown() + "\n      "
                + Files.readString(login.output()).strip());
        String ssh = "ssh -F " + sandbox.path("ssh_config") + " ";
        say(
                "The service stays up until Ctrl-C. Paste these into other terminals. The target runs commands on this machine, as you.");
        out.print(new Table()
                .row("  " + ssh + "glasskey@bob", "# Bob's approval screen: y approves")
                .row("  " + ssh + "glasskey@bob login", "# a fresh link to the web console")
                .row("  " + ssh + "core-1@alice", "# a prompt where each command waits for Bob")
                .row("  " + ssh + "web-1@alice", "# a recorded shell")
                .row("  " + ssh + "glasskey@alice request db-admin --reason testing --wait", "")
                .row("  " + ssh + "glasskey@alice-in-room breakglass --reason testing", "")
                .row("  " + ssh + "vault-1@alice-in-room", "")
                .row("  " + ssh + "glasskey@alice help", ""));
        out.println(
                "  curl -H \"Authorization: Bearer $(" + ssh + "glasskey@alice token)\" " + sandbox.api() + "/whoami");
        String launcher = System.getProperty("glasskey.launcher", "glasskey");
        String glasskey = "  " + (ShellWords.isPlain(launcher) ? launcher : ShellWords.quote(launcher));
        out.println(glasskey + " drill run nightly --site " + sandbox.site() + " --data "
                + sandbox.data().root() + " --ssh " + Sandbox.HERE + ":" + sandbox.sshPort());
        out.println(glasskey + " audit --data " + sandbox.data().root());
        say("The drill ends as incomplete until the site has a sink for its alert.");
        say("After the @ comes the bastion, under one name for each person's key. Edits to " + sandbox.site()
                + " take effect at once.");
    }

    private void setUp() throws IOException, InterruptedException {
        try (var probe = new Socket()) {
            probe.bind(new InetSocketAddress(Sandbox.ROOM, 0));
        } catch (IOException e) {
            throw new Refusal(
                    Code.FAILED,
                    "The demo's panic room is " + Sandbox.ROOM + ", which this machine does not have.",
                    "On macOS: sudo ifconfig lo0 alias " + Sandbox.ROOM);
        }
        ExampleSite.writeTo(sandbox.site());
        Site example = SiteFiles.read(sandbox.site()).site();
        Path home = Files.createDirectory(sandbox.path("home"));
        int port = sandbox.own(new LoopbackTarget(
                        sandbox.key("target"), sandbox.authority(), line -> new LocalShell(line, home)))
                .port();
        sandbox.write(
                "site/policy/people.yaml",
                section(
                        "people",
                        example.policy().people(),
                        person -> Map.of(
                                "groups",
                                person.name().equals("carol") ? List.of("sre", "security") : person.groups(),
                                "keys",
                                List.of(sandbox.publicKey(person.name())))));
        sandbox.write(
                "site/bastion/targets.yaml",
                section(
                        "targets",
                        example.fleet().targets(),
                        target -> Map.of(
                                "host",
                                Sandbox.HERE,
                                "port",
                                port,
                                "host_key",
                                sandbox.publicKey("target"),
                                "logins",
                                target.logins(),
                                "labels",
                                target.labels(),
                                "class",
                                target.className())));
        sandbox.write(
                "site/panic-room-config/responders.yaml",
                section(
                        "responders",
                        example.panicRoom().responders(),
                        responder -> Map.of("keys", List.of(sandbox.publicKey(responder.name())))));
        sandbox.write("site/panic-room-config/rooms.yaml", "rooms:\n  hq: {networks: [" + Sandbox.ROOM + "]}\n");
        sandbox.write(
                "ssh_config",
                example.policy().people().keySet().stream()
                                .map(name -> "Host " + name + " " + name + "-in-room\n  IdentityFile \""
                                        + sandbox.path(name) + "\"\n")
                                .collect(Collectors.joining())
                        + "Host *-in-room\n  BindAddress " + Sandbox.ROOM + "\nHost *\n" + sandbox.clientSettings());
        sandbox.write(
                "site/bastion/console.yaml", "console:\n  url: " + sandbox.console() + "\nreview:\n  sample: 100%\n");
        sandbox.startNode(List.of());
    }

    private static <T> String section(String key, Map<String, T> entries, Function<T, Map<String, ?>> fields) {
        return entries.entrySet().stream()
                .map(entry ->
                        "  " + entry.getKey() + ": " + Json.write(new TreeMap<>(fields.apply(entry.getValue()))) + "\n")
                .collect(Collectors.joining("", key + ":\n", ""));
    }

    private Call ssh(String who, String target, String command) throws IOException {
        return start(
                who + "$ ssh " + target + "@bastion \"" + command + "\"",
                new ProcessBuilder(
                        "ssh", "-n", "-F", sandbox.path("ssh_config").toString(), target + "@" + who, command));
    }

    private Call local(String... words) throws IOException {
        return start(
                "$ glasskey " + String.join(" ", words) + " --data DATA",
                Sandbox.glasskey(
                        List.of(),
                        Stream.concat(
                                        Arrays.stream(words),
                                        Stream.of("--data", sandbox.data().root()))
                                .toArray()));
    }

    private Call start(String shown, ProcessBuilder program) throws IOException {
        Path output = Files.createTempFile(sandbox.path(""), "call", ".txt");
        return new Call(
                shown, sandbox.start(program.redirectErrorStream(true).redirectOutput(output.toFile())), output);
    }

    private String expect(int status, Call call) throws IOException, InterruptedException {
        boolean ended = call.process().waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS);
        String output = Files.readString(call.output());
        Files.delete(call.output());
        show(call.shown(), output);
        if (!ended || call.process().exitValue() != status) {
            throw new Refusal(
                    Code.FAILED,
                    "The demo expected that to exit with " + status + ", but it "
                            + (ended ? "exited with " + call.process().exitValue() : "did not end") + ".",
                    "");
        }
        return output;
    }

    private void show(String call, String output) {
        out.println("  " + call);
        output.lines()
                .forEach(line -> out.println("      " + line.replaceAll("([\\w+/.=-]{48})[\\w+/.=-]{40,}", "$1...")));
        out.flush();
    }

    private void say(String line) {
        out.println("\n" + line);
        out.flush();
    }

    private static String idIn(String text) {
        return Pattern.compile("\\b\\w{4}-\\w{4}\\b")
                .matcher(text)
                .results()
                .findFirst()
                .orElseThrow(() -> new Refusal(Code.FAILED, "The demo found no id in: " + text, ""))
                .group();
    }
}
