package dev.glasskey.text;

import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Shows text so that all of it can be seen and none of it acts on the terminal. */
public final class Visible {
    private static final Pattern PADDING = Pattern.compile(" {16,}");
    private static final int QUOTED_LENGTH = 80;

    private Visible() {}

    public static String of(@Nullable String text) {
        var shown = new StringBuilder();
        Objects.requireNonNullElse(text, "")
                .codePoints()
                .forEach(point -> shown.append(
                        switch (point) {
                            case '\n' -> "<LF>";
                            case '\r' -> "<CR>";
                            case '\t' -> "<TAB>";
                            case 0x1b -> "<ESC>";
                            default -> isHidden(point) ? String.format("<U+%04X>", point) : Character.toString(point);
                        }));
        // A long run of blanks could push the rest of a command off the screen.
        return PADDING.matcher(shown).replaceAll(run -> " <" + run.group().length() + " spaces> ");
    }

    /** The user's own words, shortened, for an error message. */
    public static String quoted(String text) {
        return "'" + of(shortened(text)) + "'";
    }

    public static String shortened(String text) {
        return text.length() > QUOTED_LENGTH ? text.substring(0, QUOTED_LENGTH) + "..." : text;
    }

    /** Whether a character is drawn as nothing, as a blank other than the space, or by moving other text about. */
    static boolean isHidden(int point) {
        return switch (Character.getType(point)) {
            case Character.CONTROL,
                    Character.FORMAT,
                    Character.LINE_SEPARATOR,
                    Character.PARAGRAPH_SEPARATOR,
                    Character.SURROGATE,
                    Character.PRIVATE_USE,
                    Character.UNASSIGNED -> true;
            case Character.SPACE_SEPARATOR -> point != ' ';
            default -> isFiller(point) || isVariationSelector(point);
        };
    }

    private static boolean isFiller(int point) {
        return switch (point) {
            case 0x034f, 0x115f, 0x1160, 0x17b4, 0x17b5, 0x2800, 0x3164, 0xffa0 -> true;
            default -> false;
        };
    }

    private static boolean isVariationSelector(int point) {
        return (point >= 0x180b && point <= 0x180f)
                || (point >= 0xfe00 && point <= 0xfe0f)
                || (point >= 0xe0100 && point <= 0xe01ef);
    }
}
