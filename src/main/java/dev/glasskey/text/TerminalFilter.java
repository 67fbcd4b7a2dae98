package dev.glasskey.text;

import java.util.regex.Pattern;

/**
 * Lets someone else's terminal output draw on a viewer's screen, and do nothing more. Text, colours and cursor movement
 * pass. Sequences that set the clipboard or the title, or that make the terminal type an answer, are dropped.
 */
public final class TerminalFilter {
    /** Puts the colours, the cursor, the scrolling region and line wrapping back as they were. */
    public static final String RESET = "\033[0m\033[?25h\033[?7h\0337\033[r\0338\033(B";

    private static final char ESC = 0x1b;
    private static final int LONGEST_SEQUENCE = 256;
    private static final Pattern DRAWS = Pattern.compile(
            "\033(?:\\[[0-9;:]*[@A-HJ-MPSTXZ`abdefmrsu]|\\[\\?(?:7|12|25|47|1047|1049)[hl]|\\[4[hl]|[78DEM]|\\([0B])");
    private static final Pattern UNFINISHED = Pattern.compile("\033(?:\\[[ -?]*|[ -/]+|[\\]PX^_][^\007\033\n]*)?");

    private final Utf8.Decoder decoder = new Utf8.Decoder();
    private final StringBuilder sequence = new StringBuilder();

    public String filter(byte[] piece) {
        var safe = new StringBuilder();
        String text = decoder.decode(piece);
        for (int at = 0; at < text.length(); at++) {
            char c = text.charAt(at);
            if (c == ESC) {
                sequence.setLength(0);
                sequence.append(c);
            } else if (!sequence.isEmpty()) {
                sequence.append(c);
                if (sequence.length() > LONGEST_SEQUENCE
                        || !UNFINISHED.matcher(sequence).matches()) {
                    safe.append(DRAWS.matcher(sequence).matches() ? sequence : "");
                    sequence.setLength(0);
                }
            } else if (!Character.isISOControl(c) || "\n\r\t\b".indexOf(c) >= 0) {
                safe.append(c);
            }
        }
        return safe.toString();
    }
}
