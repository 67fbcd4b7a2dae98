package dev.glasskey.site;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.rig.Sites;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a node puts in force, as the files change and across restarts. */
class SiteLoaderTest {
    private static final String RULES = """
            people: {dave: {groups: [dev]}}
            rules: [{name: %s, groups: dev, labels: {env: test}, then: allow}]
            tests: [{person: dave, target: db-1, expect: deny}]
            """;
    private static final String FLEET = """
            targets:
              db-1: {host: %s, host_key: <host>, logins: root, labels: {env: %s}}
              web-1: {host: h, host_key: <host>, logins: root, labels: {env: test}}
            """;

    @TempDir
    Path root;

    private SiteLoader loader;

    @BeforeEach
    void start() throws IOException {
        write("policy/a.yaml", RULES.formatted("first"));
        write("bastion/a.yaml", FLEET.formatted("old", "prod"));
        restart();
    }

    private void restart() {
        loader = new SiteLoader(root.resolve("site"), root.resolve("kept"), new PolicyTests());
        loader.load();
    }

    private void write(String name, String text) throws IOException {
        Path file = root.resolve("site").resolve(name);
        Files.createDirectories(file.getParent());
        Files.deleteIfExists(file);
        Files.writeString(file, Sites.withKeys(text) + "#" + Id.random());
    }

    private void push(String name, String text) throws IOException {
        write(name, text);
        loader.load();
    }

    private String state() {
        Target target = loader.site().fleet().targets().get("db-1");
        return loader.site().policy().rules().get(0).name() + " " + target.host() + " "
                + target.labels().get("env") + " "
                + loader.broken().stream()
                        .map(SiteLoader.Change::folder)
                        .sorted()
                        .toList();
    }

    private void assertAlsoAfterARestart(String state) {
        assertThat(state()).isEqualTo(state);
        restart();
        assertThat(state()).isEqualTo(state);
    }

    @Test
    void policyWhoseTestFails_isNotLoaded() throws IOException {
        push("policy/a.yaml", RULES.formatted("second").replace("{env: test}", "{env: [test, prod]}"));
        assertAlsoAfterARestart("first old prod [policy]");
    }

    @Test
    void labelThatWouldFailATest_isHeldBack_butABrokenPolicyHoldsNoOtherChangeBack() throws IOException {
        push("bastion/a.yaml", FLEET.formatted("new", "test"));
        assertAlsoAfterARestart("first old prod [bastion, policy]");
        write("policy/a.yaml", "rules: [");
        push("bastion/a.yaml", FLEET.formatted("new", "prod"));
        assertAlsoAfterARestart("first new prod [policy]");
    }

    @Test
    void rollback_holds_untilANewVersionOfThatFolderLoads() throws IOException {
        Map<String, String> first = Map.of(
                "policy",
                loader.digestOf("policy").orElseThrow(),
                "bastion",
                loader.digestOf("bastion").orElseThrow());
        push("policy/a.yaml", RULES.formatted("second"));
        assertThatThrownBy(() -> loader.rollBack(first, () -> {
                    throw new Refusal(Code.JOURNAL_UNAVAILABLE, "It is full.", "");
                }))
                .hasMessage("It is full.");
        assertThat(state()).startsWith("second");

        Path dangling = Files.createSymbolicLink(root.resolve("site/policy/new.yaml"), Path.of("nowhere"));
        loader.rollBack(first, () -> {});
        assertAlsoAfterARestart("first old prod []");
        Files.delete(dangling);
        push("policy/typo.yaml", "x: [");
        Files.delete(root.resolve("site/policy/typo.yaml"));
        loader.load();
        Files.move(root.resolve("site/policy"), root.resolve("away"));
        loader.load();
        assertThat(state()).isEqualTo("first old prod [policy]");
        Files.move(root.resolve("away"), root.resolve("site/policy"));
        loader.load();
        assertAlsoAfterARestart("first old prod []");
        push("bastion/a.yaml", FLEET.formatted("new", "prod"));
        assertAlsoAfterARestart("first new prod []");
        push("policy/a.yaml", "rules: [");
        assertAlsoAfterARestart("first new prod [policy]");
        push("policy/a.yaml", RULES.formatted("third"));
        assertAlsoAfterARestart("third new prod []");
    }

    @Test
    void kubernetesSwapOfOneLink_isOneChange() throws IOException {
        Path policy = root.resolve("site/policy");
        Files.delete(policy.resolve("a.yaml"));
        for (String version : List.of("v1", "v2")) {
            write(
                    "policy/.." + version + "/a.yaml",
                    "people: {dave: {groups: [" + version + "], authorized_keys: dave.keys}}\n");
            write(
                    "policy/.." + version + "/b.yaml",
                    "rules: [{name: %s, groups: %<s, targets: web-1, then: allow}]\n".formatted(version));
            write("policy/.." + version + "/dave.keys", Sites.key(version).line() + "\n");
            Files.createSymbolicLink(policy.resolve("..data_tmp"), Path.of(".." + version));
            Files.move(policy.resolve("..data_tmp"), policy.resolve("..data"), StandardCopyOption.ATOMIC_MOVE);
            for (String file : version.equals("v1") ? List.of("a.yaml", "b.yaml", "dave.keys") : List.<String>of()) {
                Files.createSymbolicLink(policy.resolve(file), Path.of("..data", file));
            }
            assertThat(loader.poll()).isEmpty();
            assertThat(loader.poll())
                    .singleElement()
                    .extracting(SiteLoader.Change::problems)
                    .isEqualTo(List.of());
            assertThat(state()).startsWith(version);
            assertThat(loader.site().policy().byKey())
                    .containsOnlyKeys(Sites.key(version).fingerprint());
        }
    }

    @Test
    void shadow_replacesFilesOfTheSameName_followsThePolicy_andCannotBreakIt() throws IOException {
        push("shadow/b.yaml", "rules: [{name: trial, then: deny}]\n");
        push("policy/a.yaml", RULES.formatted("second"));
        assertThat(loader.site().shadow().rules()).map(Rule::name).containsExactly("second", "trial");
        push("shadow/a.yaml", "");
        assertThat(loader.site().shadow().rules()).map(Rule::name).containsExactly("trial");
        push("shadow/a.yaml", "rules: [");
        assertThat(state()).isEqualTo("second old prod [shadow]");
        DurableFiles.deleteTree(root.resolve("site/shadow"));
        loader.load();
        assertThat(loader.site().shadow()).isNull();
    }

    @Test
    void panicRoom_canBeMended_whileThePolicyIsBroken() throws IOException {
        push("policy/a.yaml", "rulez: []\n");
        push("panic-room-config/a.yaml", "rooms: {annex: {networks: [192.0.2.0/28]}}\n");

        assertThat(loader.site().panicRoom().rooms()).containsOnlyKeys("annex");
        assertThat(state()).endsWith("[policy]");
    }
}
