package dev.glasskey.text;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * The checks on what people write to justify themselves. It goes on to tokens, files and the database, so released secrets
 * are masked here.
 */
public final class Reasons {
    public static final int REASON_LENGTH = 1000;
    public static final int TICKET_LENGTH = 200;

    private Reasons() {}

    public static String reason(String text) {
        return checked("reason", text, REASON_LENGTH);
    }

    public static String ticket(String text) {
        return checked("ticket", text, TICKET_LENGTH);
    }

    private static String checked(String what, String written, int limit) {
        String text = written.length() > limit ? written : Visible.masked(written);
        if (text.length() > limit) {
            throw new Refusal(
                    Code.TOO_LARGE,
                    "The " + what + " has " + text.length() + " characters, and the limit is " + limit + ".",
                    "Shorten it.");
        }
        if (text.codePoints().allMatch(point -> point == ' ' || Visible.isHidden(point))) {
            throw new Refusal(Code.USAGE, "The " + what + " is empty.", "Write what a reviewer will need to know.");
        }
        if (Utf8.exact(text.getBytes(UTF_8)).filter(text::equals).isEmpty()) {
            throw new Refusal(
                    Code.USAGE,
                    "The " + what + " holds a NUL or half of a surrogate pair.",
                    "Send it as plain UTF-8 text.");
        }
        return text.strip();
    }
}
