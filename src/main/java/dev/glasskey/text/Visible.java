package dev.glasskey.text;

import com.google.common.collect.MapMaker;
import java.util.Collections;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Escapes untrusted text, so that all of it can be seen and none of it acts on the terminal.  */
public final class Visible {
    private static final Pattern PADDING = Pattern.compile(" {16,}");
    private static final int QUOTED_LENGTH = 80;

    /** Where typed text would pass for one of the signs that stand for hidden characters. */
    private static final Pattern LIKE_A_SIGN =
            Pattern.compile("(?i)<(?=(?:LF|CR|TAB|ESC|SPACE|U\\+[0-9A-F]++|[0-9]++ spaces)>)");

    /**
     * The masks of the released secrets. They are the process's and not a node's because any message may quote a user, and
     * a secret that has been cut or escaped can no longer be found.
     */
    private static final Set<UnaryOperator<String>> MASKS =
            Collections.newSetFromMap(new MapMaker().weakKeys().makeMap());

    private Visible() {}

    /** Has secrets masked before a text is shortened or quoted, for as long as the caller keeps the mask. */
    public static void maskWith(UnaryOperator<String> mask) {
        MASKS.add(mask);
    }

    /** No two texts give the same result. So use it once: what it gives is not a text to show again, but for {@link #inert}. */
    public static String of(@Nullable String text) {
        return inert(
                text == null || text.indexOf('<') < 0
                        ? text
                        : LIKE_A_SIGN.matcher(text).replaceAll("<U+003C>"));
    }

    /** The same for a value that stands alone, where a blank at either end could not be seen. */
    public static String exact(String text) {
        boolean leading = text.startsWith(" ");
        boolean trailing = text.length() > 1 && text.endsWith(" ");
        return (leading ? "<SPACE>" : "")
                + of(text.substring(leading ? 1 : 0, text.length() - (trailing ? 1 : 0)))
                + (trailing ? "<SPACE>" : "");
    }

    /** For a message that may already hold what {@link #of} gave. It is as safe to print. */
    public static String inert(@Nullable String text) {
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
        return "'" + of(shortened(masked(text))) + "'";
    }

    public static String shortened(String text) {
        return shortened(text, QUOTED_LENGTH);
    }

    public static String shortened(String text, int length) {
        String safe = text.length() > length ? masked(text) : text;
        return safe.length() <= length
                ? safe
                : safe.substring(0, Character.isLowSurrogate(safe.charAt(length)) ? length - 1 : length) + "...";
    }

    static String masked(String text) {
        String masked = text;
        for (UnaryOperator<String> mask : MASKS) {
            masked = mask.apply(masked);
        }
        return masked;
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
