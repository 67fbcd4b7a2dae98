package dev.glasskey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.verb.Verbs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/** Holds the manual to the program. After a change to any help text, run it with {@code -Ddocs.write}. */
class DocsTest {
    private static Stream<CommandLine> commands(CommandLine parent) {
        return parent.getSubcommands().values().stream()
                .flatMap(command -> command.getSubcommands().isEmpty() ? Stream.of(command) : commands(command));
    }

    private static String section(String title, String usage) {
        return "### " + title + "\n\n```\n" + usage + "```\n\n";
    }

    @Test
    void reference_isWhatHelpPrints() throws IOException {
        String expected =
                "# Command reference\n\nThis page is what `--help` prints. The exit status is 0 for done, 1 for refused or failed, and 2 for wrong usage.\n\n"
                        + "## Verbs\n\nRun them as `ssh glasskey@bastion VERB`. The line is split as a POSIX shell would split it.\n\n"
                        + Verbs.names().stream()
                                .map(name -> section(name, Verbs.usage(name)))
                                .collect(Collectors.joining())
                        + "## Local commands\n\n"
                        + commands(Main.parser(""))
                                .map(command ->
                                        section(command.getCommandSpec().qualifiedName(), command.getUsageMessage()))
                                .collect(Collectors.joining())
                                .stripTrailing()
                        + "\n";
        Path page = Path.of("docs/reference.md");
        if (System.getProperty("docs.write") != null) {
            Files.writeString(page, expected);
        }
        assertThat(page).usingCharset(UTF_8).hasContent(expected);
    }

    @Test
    void everyCode_isInTroubleshooting_withItsStatus() {
        assertThat(Path.of("docs/troubleshooting.md"))
                .content(UTF_8)
                .contains(Arrays.stream(Code.values())
                        .map(code -> "| `" + code + "` | " + code.httpStatus() + " |")
                        .toList());
    }

    @Test
    void everyLinkToAHeading_findsIt() throws IOException {
        for (Path page : DurableFiles.list(Path.of("docs"), ".md")) {
            for (MatchResult link : Pattern.compile("]\\(([\\w-]+\\.md)?#([\\w-]+)\\)")
                    .matcher(Files.readString(page))
                    .results()
                    .toList()) {
                assertThat(Files.readAllLines(link.group(1) == null ? page : page.resolveSibling(link.group(1))))
                        .as("the headings for %s in %s", link.group(), page)
                        .filteredOn(line -> line.startsWith("#"))
                        .map(heading -> heading.replaceAll("^#+ |[^\\w -]", "")
                                .replace(' ', '-')
                                .toLowerCase(Locale.ROOT))
                        .contains(link.group(2));
            }
        }
    }

    @Test
    void everyClassThatTheArchitectureNames_exists() throws IOException {
        assertThat(Pattern.compile("`([a-z/]+/[A-Z]\\w+)`")
                        .matcher(Files.readString(Path.of("docs/architecture.md")))
                        .results()
                        .map(name -> Path.of("src/main/java/dev/glasskey", name.group(1) + ".java")))
                .isNotEmpty()
                .allMatch(Files::exists);
    }
}
