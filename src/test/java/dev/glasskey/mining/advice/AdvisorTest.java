package dev.glasskey.mining.advice;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.approval.Card;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.policy.Snapshot;
import dev.glasskey.policy.Supposition;
import dev.glasskey.policy.Use;
import dev.glasskey.rig.Sites;
import dev.glasskey.rig.TestJournal;
import dev.glasskey.site.Network;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.site.SiteLoader;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AdvisorTest {
    private static final String POLICY = """
            # Who is who \uD83D\uDD11
            people:
              ann: {groups: [sre]}
              bob: {groups: [sre]}
              dev: {groups: [devs]}
            groups:
              dba:
                eligible: [devs, sre]  # who may ask
                approvers: [sre]
                max: 8h   # a shift
              old: {eligible: [sre], approvers: [sre]}
              last-resort: {eligible: [sre], approvers: [sre], panic_room_only: true}
            rules:
              - {name: db, groups: [dba], targets: ["db-*"], then: allow}
              - name: old-web
                groups: [old]
                targets: ["web-*"]
                then: approve
                approvers: [sre]
              # Production
              - {name: web, groups: [sre], targets: ["web-*"], then: approve, approvers: [sre]}
              - {name: core, groups: [sre], targets: [core-1], then: approve, approvers: [sre]}
            tests:
              - {groups: [sre], target: core-1, expect: approve}""";

    @TempDir
    Path root;

    private Path site;
    private DataDirectory data;
    private TestJournal book;

    private void begin(String policy) throws IOException {
        site = root.resolve("site");
        data = new DataDirectory(root.resolve("data"));
        Files.writeString(Files.createDirectories(site.resolve("policy")).resolve("our policy.yaml"), policy);
        Files.writeString(
                Files.createDirectories(site.resolve("bastion")).resolve("a.yaml"),
                targets("db-1", "web-1", "web-2", "core-1", "vault-1"));
        book = new TestJournal(data.journal());
        new SiteLoader(site, data.snapshot(), new PolicyTests())
                .load()
                .forEach(change -> note(new Event(Kind.SITE_LOADED)
                        .with("folder", change.folder())
                        .with("sha256", change.digest())));
    }

    private static String targets(String... names) {
        return Sites.withKeys(Stream.of(names)
                .map(name -> "  " + name + ": {host: h, host_key: <host>, logins: [root]}\n")
                .collect(Collectors.joining("", "targets:\n", "")));
    }

    private void note(Event event) {
        book.journal.note(event);
    }

    private static Event on(String target, Kind kind) {
        return new Access(Sites.caller("ann"), target, "root", Use.SHELL).event(kind);
    }

    private void session(String target, @Nullable Id grant, int minutes) {
        Id id = Id.random();
        note(on(target, Kind.SESSION_STARTED).with("session", id).with("grant", grant));
        book.clock.advance(Duration.ofMinutes(minutes));
        note(on(target, Kind.SESSION_ENDED).with("session", id));
    }

    private void grant(int hours, int minutesUsed) {
        Id id = Id.random();
        note(Card.membership("dba", Duration.ofHours(hours), "work", null, null, null)
                .describe(Sites.caller("bob")
                        .event(Kind.REQUEST_APPROVED)
                        .with("request", id)
                        .with("request_kind", "membership")
                        .with("requester", "ann")));
        session("db-1", id, minutesUsed);
    }

    private static Event approved(String target, String command, boolean interactive) {
        return Card.command(command, null, interactive, null)
                .describe(on(target, Kind.COMMAND_STARTED))
                .with("approvers", List.of("bob"));
    }

    private void work(int days) {
        for (int day = 0; day < days; day++) {
            grant(day == 3 ? 6 : 1, day == 3 ? 200 : 35);
            session("web-1", null, 1);
            for (String command : List.of("systemctl restart nginx", "bash /opt/fix", "systemctl stop db")) {
                note(approved("web-1", command, false).with("rule", "web"));
            }
            note(approved("web-1", "dmesg", true).with("rule", "web"));
            note(approved("vault-1", "df -h", false).with("breakglass", Id.random()));
            book.clock.advance(Duration.ofDays(1));
        }
        note(new Event(Kind.REQUEST_DENIED).with("request_kind", "command").with("command", "systemctl  stop db"));
    }

    @Test
    void aLineThatCannotBeRead_takesNothingAway() throws IOException {
        begin(POLICY);
        work(35);
        book.close();
        Path file = DurableFiles.list(data.journal(), ".jsonl").get(0);
        Files.writeString(file, Files.readString(file).replaceFirst("\\{.*request.denied", "torn"));
        assertThat(Advisor.USUAL.advise(site, data).notes().get(0)).contains("lost or damaged");
    }

    private Advice advise() throws IOException {
        book.close();
        return Advisor.USUAL.advise(site, data);
    }

    private static List<String> patched(Advice advice) {
        return advice.findings().stream()
                .filter(each -> each.leftOut() == null)
                .map(each -> each.concern() + " " + each.subject())
                .toList();
    }

    private Site apply(Advice advice, String... command) throws Exception {
        Path patch = Files.writeString(root.resolve("patch"), advice.patch());
        Process process = new ProcessBuilder(command)
                .directory(site.toFile())
                .redirectInput(patch.toFile())
                .redirectErrorStream(true)
                .start();
        String said = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(said + advice.patch()).isZero();
        SiteFiles files = SiteFiles.read(site).vetted(new PolicyTests());
        assertThat(files.problems()).isEmpty();
        return files.site();
    }

    private static String mode(Site site, String person, String target, String command) {
        return new Supposition(
                        new Evaluator(Snapshot.of(site), Sites.NOON),
                        Objects.requireNonNull(site.policy().people().get(person)),
                        Network.NOWHERE)
                .decide(target, "root", Use.command(site.fleet(), command))
                .mode();
    }

    @ParameterizedTest
    @CsvSource({"git apply, false", "git apply, true", "patch -p1, false", "patch -p1 --binary, true"})
    void patch_applies_keepsTheLayout_andGivesNoMoreThanWasApproved(String tool, boolean windows) throws Exception {
        UnaryOperator<String> saved = text -> windows ? "\ufeff" + text.replace("\n", "\r\n") : text;
        begin(saved.apply(POLICY));
        work(35);
        Advice advice = advise();
        assertThat(patched(advice))
                .containsExactly(
                        "unused_eligibility dba",
                        "unused_group old",
                        "unused_target web-2",
                        "long_grants dba",
                        "repeated_command df -h",
                        "repeated_command systemctl restart nginx");
        assertThat(Json.write(advice))
                .contains(
                        "meant to be rare",
                        "would fail its check",
                        "'bash /opt/fix' was approved 35 times, but",
                        "a peer also denied it");

        Site after = apply(advice, tool.split(" ", -1));
        assertThat(Files.readString(site.resolve("policy/our policy.yaml")))
                .isEqualTo(saved.apply(POLICY.replace("[devs, sre]", "[sre]")
                        .replace("8h", "1h")
                        .replaceAll("  old: .*\n|  - name: old-web\n(?:    .*\n)*", "")
                        .replaceAll("(name: web,.*)}", "$1, actions: [exec, sftp, shell, tunnel, df-h]}")
                        .replaceAll(
                                "(name: core,.*)}",
                                "$1, actions: [exec, sftp, shell, tunnel, df-h, systemctl-restart-nginx]}")));
        assertThat(Stream.of("web-1", "core-1", "web-2", "vault-1")
                        .map(target -> mode(after, "ann", target, "systemctl restart nginx")))
                .containsExactly("action", "approve", "deny", "deny");
        assertThat(List.of(
                        mode(after, "ann", "vault-1", "df -h"),
                        mode(after, "bob", "vault-1", "df -h"),
                        mode(after, "ann", "web-1", "df -h")))
                .containsExactly("approve", "deny", "approve");
        assertThat(Advisor.USUAL.advise(site, data).patch()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "actions: {disk: {run: [df, -h], access: read}}"})
    void ruleFromBreakglass_isOnlyForWhereItWasAHabit_andWhereItWouldMatch(String actions) throws Exception {
        begin(POLICY.replace("rules:\n", "rules:\n  - {name: no, people: [dev], targets: [vault-1], then: deny}\n"));
        Files.writeString(site.resolve("bastion/b.yaml"), actions);
        BiConsumer<String, String> run = (person, target) -> note(Card.command("df -h", null, false, null)
                .describe(new Access(Sites.caller(person), target, "root", Use.EXEC).event(Kind.COMMAND_STARTED))
                .with("approvers", List.of("bob"))
                .with("breakglass", Id.random()));
        run.accept("bob", "db-1");
        run.accept("dev", "vault-1");
        work(6);
        Site after = apply(advise(), "git", "apply");
        assertThat(List.of(
                        mode(after, "ann", "vault-1", "df -h"),
                        mode(after, "ann", "db-1", "df -h"),
                        mode(after, "bob", "vault-1", "df -h"),
                        mode(after, "bob", "db-1", "df -h")))
                .containsExactly("approve", "deny", "deny", "deny");
        assertThat(Files.readString(site.resolve("policy/zz-mined-rules.yaml"))).contains("people: [ann]");
    }

    @Test
    void pastRequests_thatThePatchWouldHaveRefused_areListed() throws IOException {
        begin(POLICY);
        session("web-2", null, 1);
        session("vault-1", null, 1);
        book.clock.advance(Duration.ofDays(100));
        work(35);
        assertThat(advise().refused().stream().map(each -> each.asked() + ": " + each.why()))
                .containsExactlyInAnyOrder(
                        "dba for 6h: The longest grant is 1h.",
                        "shell on root@db-1: It is cut off before its end. No rule gives ann shell on root@db-1.",
                        "shell on root@web-2: The rule unused-web-2 forbids shell on root@web-2.");
    }

    @ParameterizedTest
    @ValueSource(strings = {"covers", "sessions on", "lost or damaged", "no sound copy"})
    void doubtfulHistory_takesNothingAway(String doubt) throws IOException {
        begin(POLICY);
        work(doubt.equals("covers") ? 20 : doubt.equals("sessions on") ? 6 : 35);
        switch (doubt) {
            case "sessions on" -> book.clock.advance(Duration.ofDays(40));
            case "lost or damaged" -> note(new Event(Kind.JOURNAL_GAP));
            case "no sound copy" -> DurableFiles.deleteTree(data.snapshot());
            default -> {}
        }
        note(new Event(Kind.NODE_STOPPED));
        Advice advice = advise();
        assertThat(advice.evidence().enough()).isFalse();
        assertThat(advice.notes().get(0)).contains(doubt);
        assertThat(advice.findings()).isNotEmpty().allMatch(each -> each.concern() == Advice.Concern.REPEATED_COMMAND);
    }

    @Test
    void whatIsNew_orSharedByAnAnchor_isLeftAlone() throws Exception {
        begin(POLICY.replace("max: 8h", "max: &long 8h").replace("old: {", "old: {max: *long, "));
        work(35);
        Files.writeString(site.resolve("bastion/b.yaml"), targets("web-3"));
        Files.writeString(site.resolve("policy/b.yaml"), "groups: {fresh: {eligible: [sre], approvers: [sre]}}");
        Advice advice = advise();
        assertThat(Json.write(advice)).contains("YAML anchor").doesNotContain("web-3", "fresh");
        assertThat(patched(advice)).doesNotContain("long_grants dba");
        assertThat(apply(advice, "git", "apply").policy().groups())
                .containsKey("fresh")
                .doesNotContainKey("old");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "sh",
                "sudo bash",
                "python3 /opt/x.py",
                "env df",
                "/tmp/df",
                "./df",
                "busybox sh",
                "find / -exec id",
                "docker exec db sh",
                "ip netns exec a sh",
                "systemctl edit a",
                "systemctl start debug-shell",
                "systemctl start /tmp/a.service",
                "cat /var/log/../../etc/shadow",
                "sudo -u x id",
                "PATH=/tmp df",
                "ps axeww",
                "systemctl start poweroff.target",
                "systemctl stop nginx auditd",
                "service sshd stop",
                "journalctl --vacuum-time=1s"
            })
    void whatCanRunAnythingElse_orDisarmAHost_isNeverNarrow(String command) {
        assertThat(NarrowCommands.powerOf(command)).isEmpty();
    }
}
