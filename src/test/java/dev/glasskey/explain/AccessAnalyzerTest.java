package dev.glasskey.explain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Lock;
import dev.glasskey.policy.Locks;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** No one who could get in is left out of an answer. */
class AccessAnalyzerTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            {name: a, from: 10.0.0.0/24, then: deny}, {name: b, people: bob, targets: db-1, from: 10.0.0.0/8, then: allow} | false | allow
            {name: b, groups: second, targets: db-1, then: allow}                             | false | request
            {name: b, groups: paged, targets: db-1, then: allow}                              | false | deny
            {name: b, people: bob, targets: db-1, when: "source == '10.9.9.9'", then: allow}  | false | depends
            {name: b, people: bob, targets: db-1, then: allow}                                | true  | deny
            """)
    void answer(String rules, boolean keyLocked, String access) {
        Site site = Sites.site("""
                people: {bob: {groups: sre, keys: [<bob>]}}
                groups: {first: {eligible: sre, approvals: 0}, second: {eligible: first, approvals: 0}}
                on_call: {paged: {file: rota.ics, eligible: sre}}
                rules: [%s]
                """.formatted(rules), "targets: {db-1: {host: h, host_key: <host>, logins: root}}", "");
        String key = Sites.key(keyLocked ? "bob" : "other").fingerprint();
        var lock = new Lock(Id.random(), Lock.Subject.KEY, key, Set.of(key), null, "why", "adam", Sites.NOON, null);
        var evaluator = new Evaluator(Sites.snapshot(site).withLocks(new Locks(List.of(lock))), Sites.NOON);
        assertThat(new AccessAnalyzer(evaluator, site.fleet().targets().get("db-1"), null, null)
                        .of(site.policy().people().get("bob"), "root", true)
                        .access())
                .isEqualTo(access);
    }
}
