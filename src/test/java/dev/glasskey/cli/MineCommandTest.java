package dev.glasskey.cli;

import static dev.glasskey.mining.trail.Logs.ANN;
import static dev.glasskey.mining.trail.Logs.DEPLOY;
import static dev.glasskey.mining.trail.Logs.record;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.bench.SyntheticTrail;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;
import dev.glasskey.rig.TestJournal;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class MineCommandTest {
    private static final String GRANTED = """
            {"UserDetailList": [{"Arn": "arn:aws:iam::111122223333:user/ann", "GroupList": ["ops"], "UserPolicyList": [
               {"PolicyDocument": "%7B%22Statement%22%3A%7B%22Effect%22%3A%22Allow%22%2C%22Action%22%3A%22SQS%3Asendmessage%22%7D%7D"}]}],
             "GroupDetailList": [{"Arn": "arn:aws:iam::111122223333:group/ops", "GroupName": "ops", "AttachedManagedPolicies": [{"PolicyArn": "p"}]}],
             "RoleDetailList": [{"Arn": "arn:aws:iam::111122223333:role/ci/deploy", "PermissionsBoundary": {"PermissionsBoundaryArn": "p"},
               "RolePolicyList": [{"PolicyDocument": {"Statement": [{"Effect": "Allow", "NotAction": "ec2:B", "Resource": "*"}]}}]}],
             "Policies": [{"Arn": "p", "PolicyVersionList": [
               {"IsDefaultVersion": true, "Document": {"Statement": [{"Effect": "Allow", "Action": ["ec2:*"], "Resource": "*"},
                 {"Effect": "Deny", "Action": "ec2:C", "Resource": "*"}, {"Effect": "Deny", "Action": "ec2:D", "Resource": "arn:x"}]}},
               {"IsDefaultVersion": false, "Document": {"Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*"}]}}]}]}
            """;

    @TempDir
    Path directory;

    private Path log;

    @BeforeEach
    void writeLog() throws IOException {
        log = Files.write(
                directory.resolve("log.json"),
                List.of(
                        record(ANN, 1, "ec2:A"),
                        record(ANN, 1, "ec2:B"),
                        record(ANN, 2, "ec2:A"),
                        record(DEPLOY, 2, "s3:ListBuckets")));
    }

    private static String mine(Object... arguments) {
        var out = new StringWriter();
        new CommandLine(new MineCommand())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setOut(new PrintWriter(out))
                .setErr(new PrintWriter(Writer.nullWriter()))
                .setExecutionExceptionHandler((failure, command, parsed) -> {
                    out.write(Refusal.of(failure).line());
                    return 1;
                })
                .execute(Stream.of(arguments).map(String::valueOf).toArray(String[]::new));
        return out.toString().strip().replace('"', '\'');
    }

    @Test
    void evaluate_printsUsersAndRolesApart() {
        assertThat(mine("evaluate", log, "--observe", 1, "--operate", 1, "--beta", 1, "--json"))
                .isEqualTo(
                        "{'users':{'trials':1,'opr':0.5,'upr':0.0,'topr':0.5,'tf':0.6666666666666666},'roles':{'trials':1,'opr':0.0,'upr':1.0,'topr':0.0,'tf':0.0}}");
        assertThat(mine("evaluate", log, "--beta", "NaN")).contains("[usage] --beta must be above 0");
    }

    @Test
    void generate_writesPoliciesOfTheWindow() throws IOException {
        Path out = directory.resolve("policies");
        assertThat(mine("generate", log, "--observe", 1, "--out", out)).contains("iam:PassRole", "Data events");
        assertThat(Files.readString(out.resolve("111122223333.user.ann.1.json"))
                        .replaceAll("\\s", "")
                        .replace('"', '\''))
                .isEqualTo(
                        "{'Version':'2012-10-17','Statement':[{'Effect':'Allow','Action':['ec2:A'],'Resource':['*']}]}");
        assertThat(mine("generate", log, "--out", out)).contains("is not an empty directory");
        assertThat(mine("generate", log, "--principal", "ann", "--json"))
                .contains("['ec2:A','ec2:B']")
                .doesNotContain("deploy");
        assertThat(mine("generate", log, "--half-life", 1, "--threshold", 1.5, "--json"))
                .contains("['ec2:A']")
                .doesNotContain("deploy");
    }

    @Test
    void compare_countsWildcardsOnlyAgainstACatalogue() throws IOException {
        Path granted = Files.writeString(directory.resolve("granted"), GRANTED, StandardCharsets.UTF_16);
        Path catalogue = Files.writeString(directory.resolve("all"), "ec2:A\tRead\nec2:B\nec2:C\nec2:D\niam:E\n");
        assertThat(mine("compare", log, "--granted", granted, "--catalogue", catalogue, "--json"))
                .contains(
                        "'type':'user','actions':{'granted':4,'used':2,'unused':2},'services':{'granted':2,'used':1,'unused':1},'wildcards':[],'unused_services':['sqs']",
                        "'unused_actions':['ec2:A','ec2:D'],'used_but_not_granted':['s3:ListAllMyBuckets']");
        assertThat(mine("compare", log, "--granted", granted))
                .contains("not counted: ec2:*", "not counted: all but ec2:B", " 1+ ");
        assertThat(mine("compare", log, "--granted", log)).contains("neither a UserDetailList");
    }

    @Test
    void sweep_writesASelfContainedReport_thatMarksSyntheticDataAndEscapesText() throws IOException {
        Path logs = Files.createDirectory(directory.resolve("logs"));
        SyntheticTrail.write(logs, 1000, 36);
        Files.writeString(logs.resolve("<script>.json"), "<img src=x>");
        Path report = directory.resolve("report.html");
        JsonNode sweep = Json.read(
                mine("sweep", logs, "--keep-going", "--out", report, "--json")
                        .replaceAll("'damaged':.*?],", "")
                        .replace('\'', '"')
                        .getBytes(UTF_8),
                JsonNode.class);
        assertThat(sweep.at("/roles/cells").size()).isEqualTo(28 * 7 * 5);
        assertThat(sweep.at("/roles/recommended").size()).isEqualTo(5);
        assertThat(Files.readString(report))
                .contains("Synthetic data.", "<svg", "&lt;script&gt;", "Winner")
                .doesNotContain("<script", "<img", "http:", "https:", "NaN");
        assertThat(mine("sweep", log, "--out", log)).contains("would overwrite");
    }

    @Test
    void journal_printsThePatchAlone_andChangesNothing() throws IOException {
        Path site = directory.resolve("site");
        Path data = directory.resolve("data");
        Files.writeString(Files.createDirectories(site.resolve("policy")).resolve("a.yaml"), """
                people: {bob: {groups: [sre]}}
                rules: [{name: sre-core, groups: [sre], targets: ["*"], then: approve, approvers: [sre]}]
                """);
        assertThat(mine("journal", "--site", site, "--data", data)).contains("There is no journal");
        try (var book = new TestJournal(data.resolve("journal"))) {
            for (int day = 0; day < 5; day++) {
                book.journal.note(new Event(Kind.COMMAND_STARTED)
                        .withAll(Map.of(
                                "target",
                                "core-1",
                                "rule",
                                "sre-core",
                                "command",
                                "free -m",
                                "approvers",
                                List.of("bob"))));
                book.clock.advance(Duration.ofDays(1));
            }
        }
        assertThat(mine("journal", "--site", site, "--data", data))
                .startsWith("--- /dev/null\n+++ b/bastion/mined-actions.yaml\n@@ -0,0 +1,3 @@")
                .endsWith("+  free-m: {run: [free, '-m'], access: read}");
        assertThat(mine("journal", "--site", site, "--data", data, "--repeats", 6, "--json"))
                .contains("'findings':[],'patch':''");
        assertThat(site.resolve("bastion/mined-actions.yaml")).doesNotExist();
    }
}
