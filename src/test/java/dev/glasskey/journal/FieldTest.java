package dev.glasskey.journal;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.JsonNodeType;
import dev.glasskey.approval.RequestKind;
import dev.glasskey.rig.Call;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FieldTest {
    private static final Pattern QUOTED = Pattern.compile("`([\\w.]+)`");

    private static List<String[]> rowsUnder(String heading) throws IOException {
        String page = Files.readString(Path.of("docs/record.md"));
        return page.substring(page.indexOf("\n## " + heading + "\n") + 1)
                .split("\n## ", -1)[0]
                .lines()
                .filter(line -> line.startsWith("| `"))
                .map(line -> line.split(" \\| ", -1))
                .toList();
    }

    private static Stream<String> namesIn(String cell) {
        return QUOTED.matcher(cell).results().map(name -> name.group(1));
    }

    @Test
    void manual_hasEveryField_withItsTypeAndWhetherItIsMasked() throws IOException {
        assertThat(rowsUnder("Fields").stream().flatMap(row -> namesIn(row[0]).map(name -> name + ": " + row[1])))
                .containsExactlyInAnyOrderElementsOf(Field.all().stream()
                        .map(field ->
                                field + ": " + field.type() + (Field.isMasked(field.name()) ? "" : ", never masked"))
                        .toList());
    }

    @Test
    void manual_hasEveryKind() throws IOException {
        assertThat(rowsUnder("Kinds of event").stream().flatMap(row -> namesIn(row[0])))
                .containsExactlyInAnyOrderElementsOf(
                        Arrays.stream(Kind.values()).map(Kind::toString).toList());
    }

    @Test
    void manual_hasEveryKindOfRequest() throws IOException {
        assertThat(rowsUnder("Kinds of request").stream().flatMap(row -> namesIn(row[0])))
                .containsExactlyInAnyOrderElementsOf(
                        RequestKind.known().stream().map(RequestKind::toString).toList());
    }

    @Test
    void releasedJournal_hasOnlyTheseFields_inTheseTypes() throws IOException {
        List<Entry> entries;
        try (Stream<Path> files = Files.walk(Path.of("src/test/formats/1"))) {
            entries = files.filter(file -> file.getParent().endsWith("journal")
                            && file.toString().endsWith(".jsonl"))
                    .flatMap(file -> Call.unchecked(() -> Files.readAllLines(file)).stream())
                    .map(line ->
                            Entry.parse(line.getBytes(StandardCharsets.UTF_8)).orElseThrow())
                    .toList();
        }
        assertThat(entries)
                .isNotEmpty()
                .allSatisfy(entry -> entry.json()
                        .forEachEntry((name, value) -> assertThat(value.getNodeType())
                                .as(name)
                                .isEqualTo(
                                        switch (Field.named(name).type()) {
                                            case TEXT, WORD, ID, TIME, BYTES -> JsonNodeType.STRING;
                                            case NUMBER -> JsonNodeType.NUMBER;
                                            case FLAG -> JsonNodeType.BOOLEAN;
                                            case LIST, OBJECTS -> JsonNodeType.ARRAY;
                                            case OBJECT -> JsonNodeType.OBJECT;
                                        })));
    }

    @Test
    void alertTexts_nameOnlyFields() throws IOException {
        String source = Files.readString(Path.of("src/main/java/dev/glasskey/alert/Announcer.java"));
        assertThat(Pattern.compile("\\{(\\w+)}").matcher(source).results().map(name -> name.group(1)))
                .isNotEmpty()
                .isSubsetOf(Field.all().stream().map(Field::name).toList());
    }
}
