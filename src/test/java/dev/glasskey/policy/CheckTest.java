package dev.glasskey.policy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import dev.glasskey.site.Problem;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What {@code glasskey check} refuses and warns of, beyond the shape of the files. */
class CheckTest {
    private static final String FLEET = """
            targets:
              web-1: {host: h, host_key: <host>, logins: [root], labels: {env: prod}}
              db-1: {host: h, host_key: <host>, logins: [root, app], class: sensitive}
              db-2: {host: h, host_key: <host>, logins: [root], class: highly_sensitive}
            actions:
              look: {run: [uptime], access: read}
              flush: {run: [sync], access: write}
            """;
    private static final String BASE = """
            people:
              alice: {groups: [sre, mixed], keys: [<alice>]}
              dave: {groups: [dev], keys: [<dave>]}
            trackers: {jira: {type: jira, url: "https://jira.example.org", token: t, projects: OPS}}
            on_call: {primary: {file: rota.ics, eligible: sre}}
            groups:
              dba: {eligible: sre, approvers: sre}
              self: {eligible: sre, approvals: 0}
              mixed: {eligible: sre, approvers: sre}
              strict: {eligible: sre, approvers: sre, approvals: 2, ticket: jira, second_device: true}
            risk:
              sensitive: {write: {approvals: 1}, infrastructure: {temporary: true}}
              highly_sensitive: {read: {ticket: true}, infrastructure: {approvals: 2, second_device: true}}
            """;

    private static SiteFiles check(String more) {
        return Sites.files("policy/a.yaml", BASE, "policy/b.yaml", more, "bastion/a.yaml", FLEET)
                .vetted(new PolicyTests());
    }

    private static void assertOutcome(String more, String problem) {
        List<String> found =
                check(more).problems().stream().map(Problem::toString).toList();
        if (problem == null) {
            assertThat(found).isEmpty();
        } else {
            assertThat(found)
                    .singleElement()
                    .asString()
                    .startsWith("policy/b.yaml:")
                    .contains(problem);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            groups: sre, targets: web-1, then: allow                             |
            groups: sre, targets: "*", classes: none, then: allow                |
            groups: sre, targets: "*-1", then: allow                             | on db-1, which is sensitive: shell is infrastructure access, and sre would get it without a temporary membership or 1 approval
            groups: dba, targets: db-1, then: allow                              |
            groups: [dba, self], targets: db-1, then: allow                      | self would get it without 1 approval
            groups: primary, targets: db-1, then: allow                          | primary would get it without 1 approval
            groups: mixed, targets: db-1, then: allow                            | mixed would get it without a temporary membership
            people: alice, targets: db-1, actions: sftp, then: allow             | alice would get it without a temporary membership
            groups: sre, targets: db-1, actions: look, then: allow               |
            groups: sre, targets: db-1, actions: [look, flush], then: allow      | the action flush is write access
            groups: sre, targets: db-1, actions: tunnel, ports: 80, then: allow  | tunnel is write access
            groups: sre, targets: db-1, actions: flush, then: approve, approvers: sre |
            groups: self, targets: db-1, then: approve, approvers: sre           | the action flush is write access, and self would get it without 1 approval
            groups: self, targets: db-1, actions: [shell, exec, flush], then: approve, approvers: sre |
            groups: dba, targets: db-2, then: allow                              | without 2 approvals or a ticket or a second device
            groups: strict, targets: "*", then: allow                            |
            targets: "*", then: deny                                             |
            """)
    void ruleThatGivesMoreThanTheMatrix_isRefused(String keys, String problem) {
        assertOutcome("rules: [{name: r, " + keys + "}]", problem);
    }

    @Test
    void matrix_alsoHoldsAtEachDecision_forAPolicyThatWasNeverVetted() {
        Site site = check("rules: [{name: r, groups: sre, targets: '*', then: allow}]")
                .site();
        var evaluator = new Evaluator(Sites.snapshot(site), Sites.NOON);
        assertThat(Stream.of("web-1", "db-1")
                        .map(target -> evaluator
                                .decide(new Access(Sites.caller("alice"), target, "root", Use.SHELL))
                                .mode()))
                .containsExactly("allow", "deny");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            when: "login == 1"                | not valid at character 7: found no matching overload
            when: "person.nam == 'x'"         | The variables are person.name, person.email
            when: login                       | expected type 'bool' but found 'string'
            when: "login.matches('(')"        | Regex validation failed
            when: "now > timestamp('monday')" | timestamp validation failed
            when: "1 +"                       | not valid at character 4
            labels: {env: prdo}               | Did you mean 'prod'?
            labels: {evn: prod}               | Did you mean 'env'?
            labels: {}                        | 'labels' is empty
            people: alcie                     | Did you mean 'alice'?
            classes: secret                   | Unknown class 'secret'
            during: weekdays                  | is not a time of the week
            during: Mon-Fry 09:00-17:00       | is not a time of the week
            during: 09:00-25:00               | is not a time of the week
            until: 01/02/2026                 | is not a time
            zone: Europe/Berlin               | 'zone' has no meaning without
            """)
    void badMatch_isRefusedAtLoad(String keys, String problem) {
        assertOutcome("rules:\n- name: r\n  then: deny\n  " + keys, problem);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            rules: [{name: r, groups: dev, targets: ["web-?", web-1], then: allow}] |
            rules: [{name: r, groups: dev, targets: "w*", then: allow}]             | owns only web-*, and cannot speak for 'w*'
            rules: [{name: r, targets: db-1, then: deny}]                           | cannot speak for 'db-1'
            global: [{name: r, targets: web-1, then: deny}]                         | cannot have 'global'
            roles: {admins: dev}                                                    | cannot have 'roles'
            people: {eve: {groups: [sre]}}                                          | only in groups of its own, and 'sre' is also given at policy/a.yaml:2
            people: {eve: {groups: [dba]}}                                          | only in groups of its own
            groups: {sre: {eligible: dev, approvals: 0}}                            | only in groups of its own
            tests: [{person: dave, target: db-1, expect: deny}]                     | cannot speak for 'db-1'
            people: {eve: {groups: [web-team]}}                                     |
            """)
    void fileThatOwnsTargets_cannotSpeakForOthers(String content, String problem) {
        assertOutcome("owns: ['web-*']\n" + content, problem);
    }

    @Test
    void ruleThatNamesNoTarget_isConfinedToWhatItsFileOwns() {
        assertOutcome("""
                owns: db-1
                rules: [{name: none, then: deny}]
                tests: [{person: alice, target: db-1, expect: deny, rule: none}]
                """, null);
        Site site = check("owns: db-1\nrules: [{name: none, then: deny}]").site();
        assertThat(new Rulebook(site).covering(site.fleet().targets().get("web-1")))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            person: alice, holds: dba, target: db-1, login: app, expect: allow, rule: dba |
            person: alice, target: "db-*", expect: deny                                   |
            groups: sre, holds: primary, target: web-1, from: 10.0.0.1, expect: approve   |
            groups: sre, holds: primary, target: web-1, from: 10.0.0.1, command: uptime, expect: action |
            groups: dev, target: web-1, action: look, expect: allow                       |
            groups: dev, target: web-1, action: look, at: 2026-03-01T12:00Z, expect: deny |
            groups: sre, holds: dba, target: db-1, port: 5432, expect: allow              |
            name: no way, person: alice, holds: dba, target: "*", expect: deny            | The test 'no way' fails: alice, shell on root@db-1: expected deny, got allow by the rule dba.
            person: alice, target: db-1, expect: allow                                    | expected allow, got deny. No rule gives alice shell on root@db-1.
            person: alice, holds: dba, target: db-1, expect: allow, rule: look            | expected allow by the rule look, got allow by the rule dba
            person: dave, holds: dba, target: db-1, expect: deny                          | dave is not eligible for dba
            person: dave, target: "cache-*", expect: deny                                 | it matches no target
            person: dave, groups: dev, target: db-1, expect: deny                         | either a 'person' or
            person: dave, target: db-1, action: tunnel, expect: deny                      | needs a 'port'
            """)
    void policyTests_runOnTheEvaluator(String test, String problem) {
        assertOutcome("""
                rules:
                  - {name: dba, groups: dba, targets: db-1, ports: 5432, then: allow}
                  - {name: paged, groups: primary, targets: web-1, from: 10.0.0.0/8, then: approve, approvers: sre}
                  - {name: look, groups: dev, targets: web-1, actions: look, during: Mon-Fri 09:00-17:00, then: allow}
                tests: [{%s}]
                """.formatted(test), problem);
    }

    @Test
    void shadowedRule_isWarnedOf_alsoWhereItTakesSeveralToHideIt() {
        assertThat(SiteWarnings.of(check("""
                rules:
                  - {name: one, groups: sre, targets: "db-*", logins: root, then: deny}
                  - {name: two, targets: db-1, logins: app, then: deny}
                  - {name: hidden, groups: dba, targets: db-1, then: allow}
                  - {name: by-day, groups: dev, targets: web-1, during: 09:00-17:00, then: allow}
                  - {name: by-night, groups: dev, targets: web-1, then: approve, approvers: sre}
                  - {name: late, people: dave, labels: {env: prod}, actions: look, then: allow}
                """).site()))
                .filteredOn(warning -> warning.contains("shadowed"))
                .containsExactly(
                        "policy/b.yaml:4: The rule 'hidden' is shadowed: all that it matches goes first to 'one' or 'two'.",
                        "policy/b.yaml:7: The rule 'late' is shadowed: all that it matches goes first to 'by-night'.");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            people: {rita: {keys: [<rob>]}}             | would make one human of the responders rita and rob
            people: {temp: {keys: [<rita>, <rob>]}}     | would make one human
            {owns: web-1, people: {Rob: {keys: [<x>]}}} | cannot list the name or a key of the responder rob
            {owns: web-1, people: {x: {keys: [<rob>]}}} | cannot list the name or a key of the responder rob
            """)
    void policy_cannotJoinOrPassForResponders(String policy, String problem) {
        assertThat(Sites.read(policy, FLEET, "responders: {rita: {keys: [<rita>]}, rob: {keys: [<rob>]}}")
                        .vetted(new PolicyTests())
                        .problems())
                .singleElement()
                .asString()
                .contains(problem);
    }
}
