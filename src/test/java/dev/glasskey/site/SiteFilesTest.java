package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.policy.Rulebook;
import dev.glasskey.policy.SiteWarnings;
import dev.glasskey.rig.Sites;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SiteFilesTest {
    private static final String PEOPLE = "people:\n  alice: {groups: [sre], keys: [<alice>]}\n";
    private static final String TARGETS =
            "targets:\n  db-1: {host: db-1.example.org, host_key: <host>, logins: [root]}\n";

    static Stream<Arguments> mistakes() {
        return Stream.of(
                policy("peopel: {}", "3: Unknown key 'peopel'. Did you mean 'people'?"),
                policy("  Alice: {}", "3: 'Alice' is already defined under people at policy/a.yaml:2."),
                policy("  bob: {keys: [<alice>]}", "is already listed under 'alice'"),
                policy("  bob: {keys: [\"ssh-ed25519 AAAAC3Nz\"]}", "3: The key 'ssh-ed25519 AAAAC3Nz' is cut short"),
                policy("  bob: {keys: [\"from=10.0.0.1 ssh-ed25519 AAAA\"]}", "with no options before it"),
                policy("  bob: {keys: [\"-----BEGIN OPENSSH PRIVATE KEY-----\"]}", "This is a private key."),
                policy("  bob: {groups: [a], groups: [b]}", "3: 'groups' is given twice."),
                policy("  b ob: {}", "'b ob' is not a valid name"),
                policy(
                        "groups: {g: {eligible: [srre], approvers: [sre]}}",
                        "3: Unknown group 'srre'. Did you mean 'sre'?"),
                policy("groups: {g: {eligible: [sre]}}", "3: 'approvers' is missing."),
                policy("groups: {g: {eligible: [sre], approvers: [sre], max: 4}}", "'4' is not a duration"),
                policy(
                        "groups: {g: {eligible: [sre], approvers: [sre], panic_room_only: maybe}}",
                        "neither true nor false"),
                policy(
                        "rules: [{name: r, groups: [sre], targets: [db1], then: allow}]",
                        "Unknown target 'db1'. Did you mean 'db-1'?"),
                policy(
                        "rules: [{name: r, groups: [sre], targets: [db-1], logins: [rot], then: allow}]",
                        "Did you mean 'root'?"),
                policy("rules: [{name: r, groups: [sre], targets: [db-1], then: alow}]", "Did you mean 'allow'?"),
                policy("rules: [{name: r, targets: [db-1], then: allow}]", "'groups' is missing."),
                policy("rules: [{name: r, groups: [sre], targets: [], then: allow}]", "'targets' is empty."),
                policy(
                        "rules: [{name: r, groups: [sre], targets: [db-1], logins: , then: allow}]",
                        "'logins' is empty."),
                policy(
                        "rules: [{name: r, groups: [sre], targets: [db-1], then: allow, approvers: [sre]}]",
                        "'approvers' has no meaning with 'then: allow'."),
                policy(
                        "rules: [{name: r, groups: [sre], targets: [db-1], then: approve, approvers: [sre], ports: [80]}]",
                        "'ports' has no meaning"),
                policy(
                        "global: [{name: r, then: deny}]\nrules: [{name: r, then: deny}]",
                        "4: There is already a rule 'r' at policy/a.yaml:3."),
                policy("rules: {name: r}", "A list is expected here"),
                policy("rules:\n\t- name: r", "4: Not valid YAML"),
                policy("rules: &a [*a]", "refer to themselves"),
                bastion("  glasskey: {host: h, host_key: <host>, logins: [root]}", "the broker's own name"),
                bastion("  b: {host: \"h:22\", host_key: <host>, logins: [root]}", "A port goes under 'port'."),
                bastion("  b: {host: h, port: 70000, host_key: <host>, logins: [root]}", "from 1 to 65535"),
                bastion("  b: {host: h, logins: [root]}", "3: 'host_key' is missing."),
                bastion("actions: {a: {run: [echo, \"{wrd}\"], params: {word: x}}}", "Did you mean 'word'?"),
                bastion("actions: {a: {run: [\"{p}\"], params: {p: x}}}", "cannot be a parameter"),
                bastion("actions: {a: {run: df -h}}", "List the words one by one."),
                bastion("actions: {a: {run: [echo, \"{p}\"], params: {p: \"(\"}}}", "not an RE2 pattern"),
                bastion("approval: {timeot: 1m}", "Did you mean 'timeout'?"),
                room("rooms: {hq: {networks: [0.0.0.0/0]}}", "covers every address"),
                room("rooms: {hq: {networks: [\"::ffff:0:0/96\"]}}", "covers every address"),
                room("rooms: {hq: {networks: [0.0.0.0/1, 128.0.0.0/1]}}", "is wider than /8"),
                room("rooms: {hq: {networks: [10.0.0.5/24]}}", "Write 10.0.0.0/24 for the network, or 10.0.0.5"),
                room("rooms: {hq: {networks: [10.0.0.0/24]}}\nbalancers: [10.0.0.1]", "overlaps the room 'hq'"),
                room("alerts: {a: {type: webhook, url: \"http://h/\", kinds: [breakglass]}}", "'secret' is missing."),
                room("alerts: {a: {type: slack, url: \"ftp://h/\", kinds: [breakglass]}}", "not an http or https URL"),
                room(
                        "alerts: {a: {type: slack, url: \"http://h/\", kinds: [breakglas]}}",
                        "Did you mean 'breakglass'?"),
                room("alerts: {a: {type: slack, url: \"http://h/\", kinds: [checkpoint]}}", "only to a webhook"),
                room("secrets: {root: hunter2}", "This is not a sealed secret."),
                room("responders: {a: {keys: [<alice>]}, b: {keys: [<alice>]}}", "is already listed under 'a'"));
    }

    private static Arguments policy(String text, String message) {
        return Arguments.of(PEOPLE + text, TARGETS, "", "policy/a.yaml", message);
    }

    private static Arguments bastion(String text, String message) {
        return Arguments.of(PEOPLE, TARGETS + text, "", "bastion/a.yaml", message);
    }

    private static Arguments room(String text, String message) {
        return Arguments.of(PEOPLE, TARGETS, text, "panic-room-config/a.yaml", message);
    }

    @ParameterizedTest(name = "{4}")
    @MethodSource("mistakes")
    void mistake_isNamedWithItsFileAndLine(String policy, String bastion, String room, String file, String message) {
        assertThat(Sites.read(policy, bastion, room).problems())
                .map(Problem::toString)
                .anyMatch(problem -> problem.startsWith(file) && problem.contains(message));
    }

    @Test
    void files_areMergedByKeyInNameOrder_withGlobalRulesFirst() {
        Function<String, byte[]> bytes = text -> text.getBytes(UTF_8);
        SiteFiles files = Sites.read(Map.of(
                "policy/b.yml",
                bytes.apply("rules: [{name: third, then: deny}]\nglobal: [{name: first, then: deny}]"),
                "policy/a.yaml",
                bytes.apply("rules: [{name: second, then: deny}]"),
                "policy/notes.txt",
                bytes.apply("{{{"),
                "policy/.#a.yaml",
                bytes.apply("{{{")));
        assertThat(files.problems()).isEmpty();
        assertThat(files.site().policy().rules()).map(Rule::name).containsExactly("first", "second", "third");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void yamlAsPeopleWriteIt(String encoding) {
        String text =
                "\ufeff---\npeople:\n  no: &base {email: No@Example.ORG, groups: sre}\n  007: {<<: *base, email: j@example.org}\n...\n---\ngroups:\n  on: {eligible: sre, approvers: sre, max: 1 h, lapse: PT30M, panic_room_only: Yes}\n";
        SiteFiles files =
                Sites.read(Map.of("policy/a.yaml", text.replace("\n", "\r\n").getBytes(Charset.forName(encoding))));
        assertThat(files.problems()).isEmpty();
        assertThat(files.site().policy().people().values())
                .containsExactly(
                        new Person("007", "j@example.org", Set.of("sre"), List.of()),
                        new Person("no", "no@example.org", Set.of("sre"), List.of()));
        assertThat(files.site().policy().groups().get("on"))
                .isEqualTo(new Group(
                        "on",
                        Set.of("sre"),
                        Set.of("sre"),
                        1,
                        Duration.ofHours(1),
                        Duration.ofMinutes(30),
                        Duration.ofDays(7),
                        true,
                        null,
                        false));
    }

    @Test
    void legacyEncoding_andAliasBombs_areRefused() {
        assertThat(Sites.read(Map.of("policy/a.yaml", "people:\n# café\n".getBytes(StandardCharsets.ISO_8859_1)))
                        .problems())
                .singleElement()
                .asString()
                .startsWith("policy/a.yaml:2:")
                .contains("UTF-8");
        String bomb = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
                + IntStream.range(1, 12)
                        .mapToObj(n -> "a" + n + ": &a" + n + " [" + ("*a" + (n - 1) + ", ").repeat(10) + "x]\n")
                        .collect(Collectors.joining());
        assertThat(Sites.read(bomb, "", "").problems())
                .singleElement()
                .asString()
                .contains("aliases expand");
    }

    @Test
    void personAndResponder_areOneHumanByNameOrKey_andThatCarriesOver() {
        Site site = Sites.site(
                "people: {alice: {keys: [<a>]}, ali: {keys: [<b>]}, bob: {keys: [<c>]}}",
                "",
                "responders: {Alice: {keys: [<b>]}}");
        assertThat(new Rulebook(site).humans().named("alice")).contains("ali").doesNotContain("bob");
    }

    @Test
    void warnings_nameACheckThatCanBeWalkedAround() {
        Site site = Sites.site(
                PEOPLE
                        + "rules: [{name: no-files, actions: [sftp], then: deny}, {name: all, groups: [sre], targets: [db-1], ports: [22], then: allow}]",
                TARGETS,
                "");
        assertThat(SiteWarnings.of(site))
                .anyMatch(warning -> warning.contains("'all' can walk around the rule 'no-files'"))
                .anyMatch(warning -> warning.contains("tunnel to a target's sshd"));
    }

    @Test
    void exampleSite_isValid_andInitCopiesAllOfIt() throws IOException {
        assertThat(SiteFiles.read(Path.of("")).vetted(new PolicyTests()).problems())
                .isEmpty();
        var present = new ArrayList<String>();
        for (String folder : SiteFiles.FOLDERS) {
            if (Files.exists(Path.of(folder))) {
                try (Stream<Path> files = Files.walk(Path.of(folder))) {
                    files.filter(Files::isRegularFile).forEach(file -> present.add(file.toString()));
                }
            }
        }
        assertThat(ExampleSite.FILES).containsExactlyInAnyOrderElementsOf(present);
    }

    @Test
    void example_staysValid_whenItsStandInServersMakeWayForAnother(@TempDir Path site) throws IOException {
        ExampleSite.writeTo(site);
        Files.writeString(
                site.resolve("bastion/targets.yaml"),
                Sites.withKeys("targets: {app-7: {host: app-7.example.org, host_key: <host>, logins: [ubuntu]}}"));

        assertThat(InProcessCommand.glasskey("check", "--site", site).ok())
                .contains("targets: 1", "Policy tests passed");
    }
}
