package dev.glasskey.journal;

/**
 * Finds one line of a secret in bytes, which are given as text with one character for each. In output it sees through what a line
 * editor puts into a long line: line breaks, cursor movements, colours, and the blank or repeated character at a wrap.
 */
final class SecretPattern {
    static final int NO = -1;

    /** The text ends before that can be said. */
    static final int UNDECIDED = -2;

    private static final char ESC = 0x1b;
    private static final String MOVES = "\r\n\b\0";
    private static final int LONGEST_SEQUENCE = 32;

    private final String secret;

    SecretPattern(String secret) {
        this.secret = secret;
    }

    /** Where the secret ends if it begins at this place. */
    int endOf(String text, int start, boolean drawn) {
        if (text.charAt(start) != secret.charAt(0)) {
            return NO;
        }
        int length = Math.min(secret.length(), text.length() - start);
        if (text.regionMatches(start, secret, 0, length)) {
            return length == secret.length() ? start + length : UNDECIDED;
        }
        int end = endWhenEscaped(text, start);
        return end == NO && drawn ? endWhenDrawn(text, start) : end;
    }

    /** Shells differ in which marks they put a backslash before. */
    private int endWhenEscaped(String text, int start) {
        int at = start + 1;
        for (int matched = 1; matched < secret.length(); matched++, at++) {
            char wanted = secret.charAt(matched);
            if (at < text.length()
                    && text.charAt(at) == '\\'
                    && !Character.isLetterOrDigit(wanted)
                    && (wanted != '\\' || text.startsWith("\\", at + 1))) {
                at++;
            }
            if (at >= text.length()) {
                return UNDECIDED;
            } else if (text.charAt(at) != wanted) {
                return NO;
            }
        }
        return at;
    }

    /** A character may be the secret's or the editor's, so both readings are followed: bit n is {@code least + n} matched. */
    private int endWhenDrawn(String text, int start) {
        int least = 1;
        long readings = 1;
        boolean moved = false;
        int limit = start + 16 * secret.length() + 256;
        for (int at = start + 1; at < limit; at++) {
            if (at >= text.length()) {
                return UNDECIDED;
            }
            char c = text.charAt(at);
            if (c == ESC || MOVES.indexOf(c) >= 0) {
                at = c == ESC ? endOfSequence(text, at) : at;
                moved = true;
                continue;
            }
            boolean padding =
                    c == '\\' || (c == ' ' && (at + 1 == text.length() || "\r\b".indexOf(text.charAt(at + 1)) >= 0));
            long next = padding ? readings : 0;
            for (long left = readings; left != 0; left &= left - 1) {
                long reading = Long.lowestOneBit(left);
                int matched = least + Long.numberOfTrailingZeros(reading);
                if (c == secret.charAt(matched) && matched + 1 == secret.length()) {
                    return at + 1;
                }
                next |= c == secret.charAt(matched) ? reading << 1 : 0;
                next |= moved && c == secret.charAt(matched - 1) ? reading : 0;
            }
            if (next == 0) {
                return NO;
            }
            least += Long.numberOfTrailingZeros(next);
            readings = next >>> Long.numberOfTrailingZeros(next);
            moved = false;
        }
        return NO;
    }

    /** The place of an escape sequence's last character, which may be past the text's end. */
    private static int endOfSequence(String text, int escape) {
        int at = escape + 1;
        if (at < text.length() && text.charAt(at) == '[') {
            do {
                at++;
            } while (at < text.length() && at < escape + LONGEST_SEQUENCE && text.charAt(at) < '@');
        } else if (at < text.length() && text.charAt(at) == '(') {
            at++;
        }
        return at;
    }
}
