package dev.glasskey.policy;

import static dev.glasskey.rig.Sites.NOON;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import dev.glasskey.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Holds the indexed evaluator equal to a plain first-match scan, which is written here from the manual and shares no code with it. */
class IndexPropertyTest {
    private static final List<String> TARGETS = List.of("a", "ab", "ab-1", "ab-2", "b-1", "b.1", "ba", "web-ab");
    private static final List<String> PATTERNS =
            List.of("*", "a*", "ab-*", "*-1", "*ab", "?b*", "b?1", "a*1", "*b*", "??", "a", "ab-1", "b.1", "web-ab");
    private static final List<String> PEOPLE = List.of("p0", "p1", "p2", "p3", "p4", "p5", "p6", "p7");
    private static final List<String> GROUPS = List.of("g0", "g1", "g2");
    private static final List<String> CLASSES = List.of("none", "public", "sensitive");
    private static final List<String> ACTIONS = List.of("shell", "exec", "sftp", "tunnel", "look");

    private record Line(
            String name,
            List<String> people,
            List<String> groups,
            List<String> targets,
            List<String> tiers,
            List<String> classes,
            List<String> logins,
            List<String> actions,
            boolean port,
            boolean office,
            boolean onlyRoot,
            String then) {
        String yaml() {
            var keys = new TreeMap<String, List<String>>(Map.of(
                    "people", people, "groups", groups, "targets", targets, "classes", classes, "logins", logins,
                    "actions", actions));
            keys.values().removeIf(List::isEmpty);
            return "- {name: " + name + ", then: " + then
                    + keys.entrySet().stream()
                            .map(key -> ", " + key.getKey() + ": " + Json.write(key.getValue()))
                            .collect(Collectors.joining())
                    + (tiers.isEmpty() ? "" : ", labels: {tier: " + tiers + "}")
                    + (port ? ", ports: 80" : "")
                    + (office ? ", from: 192.0.2.0/24" : "")
                    + (onlyRoot ? ", when: login == 'root'" : "")
                    + (then.equals("approve") ? ", approvers: g0" : "") + "}\n";
        }

        boolean matches(String person, String target, String login, String action, boolean inOffice) {
            int place = TARGETS.indexOf(target);
            return (people.isEmpty() || people.contains(person))
                    && (groups.isEmpty() || groupsOf(person).stream().anyMatch(groups::contains))
                    && (targets.isEmpty()
                            || targets.stream()
                                    .anyMatch(glob -> target.matches(glob.replace(".", "[.]")
                                            .replace('?', '.')
                                            .replace("*", ".*"))))
                    && (tiers.isEmpty() || (place < 6 && tiers.contains("t" + place % 2)))
                    && (classes.isEmpty() || classes.contains(CLASSES.get(place % 3)))
                    && (logins.isEmpty() || logins.contains(login))
                    && (actions.isEmpty()
                            || actions.contains(action)
                            || (action.equals("look") && actions.contains("exec")))
                    && (!action.equals("tunnel") || !then.equals("allow") || port)
                    && (!office || inOffice)
                    && (!onlyRoot || login.equals("root"));
        }
    }

    private static List<String> groupsOf(String person) {
        return GROUPS.stream()
                .filter(group -> (PEOPLE.indexOf(person) >> GROUPS.indexOf(group)) % 2 == 1)
                .toList();
    }

    private static List<String> some(Random random, List<String> all, int oneIn) {
        return random.nextInt(oneIn) > 0
                ? List.of()
                : random.ints(1 + random.nextInt(2), 0, all.size())
                        .distinct()
                        .mapToObj(all::get)
                        .toList();
    }

    private static Line line(Random random, int number) {
        String then = List.of("allow", "allow", "approve", "deny").get(random.nextInt(4));
        boolean deny = then.equals("deny");
        List<String> people = some(random, PEOPLE, 4);
        List<String> tiers = some(random, List.of("t0", "t1"), 3);
        return new Line(
                "r" + number,
                people,
                some(random, GROUPS, people.isEmpty() && !deny ? 1 : 2),
                some(random, PATTERNS, tiers.isEmpty() && !deny ? 1 : 2),
                tiers,
                some(random, CLASSES, 5),
                some(random, List.of("app", "root"), 3),
                some(random, ACTIONS, 2),
                then.equals("allow") && random.nextBoolean(),
                random.nextInt(5) == 0,
                random.nextInt(8) == 0,
                then);
    }

    @Property(tries = 60, seed = "20261")
    void indexedEvaluator_choosesTheRuleThatAScanDoes_andAShadowedRuleNeverDecides(@ForAll long seed) {
        var random = new Random(seed);
        List<Line> lines = IntStream.range(0, 1 + random.nextInt(30))
                .mapToObj(number -> line(random, number))
                .toList();
        Site site = Sites.site(
                PEOPLE.stream()
                                .map(name ->
                                        "  " + name + ": {groups: " + groupsOf(name) + ", keys: [<" + name + ">]}\n")
                                .collect(Collectors.joining("", "people:\n", ""))
                        + lines.stream().map(Line::yaml).collect(Collectors.joining("", "rules:\n", "")),
                IntStream.range(0, TARGETS.size())
                        .mapToObj(at -> "  " + TARGETS.get(at) + ": {host: h, host_key: <host>, logins: [app, root]"
                                + (at < 6 ? ", labels: {tier: t" + at % 2 + "}" : "")
                                + (at % 3 == 0 ? "" : ", class: " + CLASSES.get(at % 3)) + "}\n")
                        .collect(Collectors.joining("", "actions: {look: {run: [uptime]}}\ntargets:\n", "")),
                "");
        var evaluator = new Evaluator(Sites.snapshot(site), NOON);
        var shadows = new ShadowedRules(evaluator.snapshot().book());
        List<String> shadowed = site.policy().rules().stream()
                .filter(rule -> shadows.over(rule).isPresent())
                .map(Rule::name)
                .toList();
        var expected = new ArrayList<String>();
        var decided = new ArrayList<String>();
        for (String person : PEOPLE) {
            for (boolean office : List.of(true, false)) {
                Caller caller = Sites.caller(person, office ? "192.0.2.1" : "198.51.100.1");
                TARGETS.forEach(target -> List.of("app", "root")
                        .forEach(login -> ACTIONS.forEach(action -> {
                            expected.add(lines.stream()
                                    .filter(line -> line.matches(person, target, login, action, office))
                                    .findFirst()
                                    .filter(line -> !(line.then().equals("approve") && action.equals("tunnel")))
                                    .map(line -> line.name() + (line.then().equals("deny") ? " denies" : " gives"))
                                    .orElse("null denies"));
                            Decision decision =
                                    evaluator.decide(new Access(caller, target, login, Use.named(action, 80)));
                            decided.add(
                                    decision.ruleName() + (decision instanceof Decision.Deny ? " denies" : " gives"));
                        })));
            }
        }
        assertThat(decided)
                .isEqualTo(expected)
                .noneMatch(outcome -> shadowed.contains(outcome.replaceFirst(" .*", "")));
    }
}
