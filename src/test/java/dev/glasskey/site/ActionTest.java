package dev.glasskey.site;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ActionTest {
    private static final Map<String, Action> ACTIONS = Sites.site("", """
            actions:
              loose: {run: [printf, "%s:", "{any}"], params: {any: "(?s).*"}}
              log: {run: [tail, "--lines={n}", "/var/log/{name}.log"], params: {n: "[0-9]+", name: "[a-z./]+"}}
              same: {run: [diff, "{f}", "{f}.bak"], params: {f: "a|b"}}
            """, "").fleet().actions().stream()
            .collect(Collectors.toMap(Action::name, Function.identity()));

    @Provide
    Arbitrary<String> values() {
        return Arbitraries.frequencyOf(
                        Tuple.of(12, Arbitraries.chars().with("ab0=@%+,./:_")),
                        Tuple.of(1, Arbitraries.chars().with(" \t\n\r;&|<>()$`\\\"'*?[]{}~#!^-\u00a0é\0")))
                .list()
                .ofMaxSize(8)
                .map(chars -> chars.stream().map(String::valueOf).collect(Collectors.joining()));
    }

    @Property(seed = "12", tries = 400)
    void evenTheLoosestPattern_passesOneLiteralWordToARealShell(@ForAll("values") String value) throws IOException {
        Optional<String> command = ACTIONS.get("loose").match("printf %s: " + value);
        String word = value.replaceAll("^ +| +$", "");
        assertThat(command.isPresent())
                .isEqualTo(word.matches("[ab0=@%+,./:_][ab0=@%+,./:_-]*") && !("/" + word + "/").contains("/../"));
        if (command.isPresent()) {
            assertThat(new ProcessBuilder("sh", "-c", command.get()).start().getInputStream())
                    .hasContent(word + ":");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            log  | tail  --lines=5  /var/log/syslog.log      | true
            log  | tail --lines=5 /var/log/../../etc/a.log   | false
            log  | tail --lines=5x /var/log/a.log            | false
            log  | tail --lines=5 /var/log/a.log /etc/shadow | false
            log  | A=b tail --lines=5 /var/log/a.log         | false
            same | diff a a.bak                              | true
            same | diff a b.bak                              | false
            same | diff ab ab.bak                            | false
            """)
    void matches_wholeWordsAndWholePatterns(String action, String command, boolean matches) {
        assertThat(ACTIONS.get(action).match(command).isPresent()).isEqualTo(matches);
    }
}
