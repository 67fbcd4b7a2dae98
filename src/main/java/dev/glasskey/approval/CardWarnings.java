package dev.glasskey.approval;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What an approver might miss on a card. Each text that the requester wrote is held to the same tests. */
final class CardWarnings {
    private static final int LONG = 1000;

    private final List<String> all = new ArrayList<>();

    private CardWarnings() {}

    static List<String> of(Card card) {
        var warnings = new CardWarnings();
        warnings.addIf(card.unchecked() != null, "The ticket was not checked. " + card.unchecked());
        warnings.check("command", card.command());
        warnings.check("path", card.path());
        warnings.check("detail", card.detail());
        warnings.check("directory", card.directory());
        warnings.check("reason", card.reason());
        warnings.check("ticket", card.ticket());
        if (card.input() != null) {
            warnings.check(card.command() == null ? "content" : "input", card.input());
        }
        warnings.addIf(
                Boolean.TRUE.equals(card.interactive()),
                "Interactive: it gets the keyboard, which amounts to a shell.");
        return List.copyOf(warnings.all);
    }

    private void check(String name, Card.Content content) {
        addIf(content.cutShort(), "The input had not ended. Only this much is sent.");
        addIf(content.size() > Card.Content.SHOWN, "Only the beginning of the " + name + " is shown.");
        if (content.beginning().indexOf('\ufffd') >= 0) {
            all.add("The " + name + " is not plain UTF-8, and cannot be shown exactly. Go by its SHA-256.");
        } else {
            check(name, content.beginning());
        }
    }

    private void check(String name, @Nullable String text) {
        if (text != null) {
            addIf(text.length() > LONG, "The " + name + " has " + text.length() + " characters. Read all of it.");
            addIf(
                    text.chars().anyMatch(c -> c > 0x7e),
                    "The " + name + " has characters outside ASCII, which can look like others.");
        }
    }

    private void addIf(boolean applies, String warning) {
        if (applies) {
            all.add(warning);
        }
    }
}
