package dev.glasskey.approval;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.glasskey.journal.Redactor;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class CardTest {
    private static final String LOOKALIKE = "/etc/p\u0430sswd";

    private static Card.Content content(byte[] bytes, Redactor redactor) {
        return Card.Content.of(bytes.length, Sha256.of(bytes), bytes, false, redactor);
    }

    @Test
    void noTwoTexts_areShownAlike() {
        List<String> pieces = List.of(
                "\n",
                "<LF>",
                "<",
                "LF>",
                "<U+003C>",
                " ",
                "<SPACE>",
                " ".repeat(16),
                " <16 spaces> ",
                "\u202e",
                "<U+202E>",
                "a");
        var shown = new HashMap<String, String>();
        for (List<String> parts : Lists.cartesianProduct(pieces, pieces, pieces, pieces)) {
            String text = String.join("", parts);
            assertThat(shown.computeIfAbsent(Visible.exact(text), unused -> text))
                    .isEqualTo(text);
        }
    }

    @Test
    void everyTextThatTheRequesterWrote_getsTheSameWarnings() {
        Map<String, Function<String, Card>> cards = Map.of(
                "command", text -> Card.command(text, null, false, null),
                "directory", text -> Card.command("ls", text, false, null),
                "path", text -> Card.file("download", text, null, null),
                "detail", text -> Card.file("rename", "/a", text, null),
                "reason", text -> Card.membership("dba", Duration.ofHours(1), text, null, null, null),
                "ticket", text -> Card.membership("dba", Duration.ofHours(1), "why", text, null, null),
                "input", text -> Card.command("sh", null, false, content(text.getBytes(UTF_8), new Redactor())));
        cards.forEach((name, card) -> {
            assertThat(card.apply("/etc/passwd").warnings()).isEmpty();
            assertThat(card.apply(LOOKALIKE).warnings())
                    .singleElement()
                    .asString()
                    .contains(name, "outside ASCII");
            assertThat(card.apply("x".repeat(1001)).warnings())
                    .singleElement()
                    .asString()
                    .contains(name);
        });
    }

    @Test
    void input_isMaskedBeforeItIsCut_andCutBetweenCharacters() {
        var redactor = new Redactor();
        redactor.hide("root", "a secret of some length");
        assertThat(content(("x".repeat(500) + "a secret of some length").getBytes(UTF_8), redactor)
                        .beginning())
                .endsWith("x[sealed:root]");
        assertThat(content(("x".repeat(511) + "é").getBytes(UTF_8), redactor).beginning())
                .isEqualTo("x".repeat(511));
        assertThat(Card.command("sh", null, false, content(new byte[] {-1}, redactor))
                        .warnings())
                .singleElement()
                .asString()
                .contains("not plain UTF-8");
    }
}
