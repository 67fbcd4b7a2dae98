package dev.glasskey.text;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Splits and quotes words as a POSIX shell does. Nothing is ever expanded. */
public final class ShellWords {
    private static final String PLAIN = "[A-Za-z0-9_@%+=:,./-]+";
    private static final Pattern PLAIN_WORD = Pattern.compile(PLAIN);
    private static final Pattern BLANKS = Pattern.compile(" +");

    private ShellWords() {}

    public static List<String> split(String line) {
        var words = new ArrayList<String>();
        var word = new StringBuilder();
        boolean inWord = false;
        char quote = 0;
        for (int at = 0; at < line.length(); at++) {
            char c = line.charAt(at);
            if (c == '\\'
                    && quote != '\''
                    && at + 1 < line.length()
                    && (quote == 0 || "$`\"\\\n".indexOf(line.charAt(at + 1)) >= 0)) {
                if (line.charAt(++at) != '\n') {
                    word.append(line.charAt(at));
                    inWord = true;
                }
            } else if (quote != 0 && c == quote) {
                quote = 0;
            } else if (quote == 0 && (c == '\'' || c == '"')) {
                quote = c;
                inWord = true;
            } else if (quote != 0 || " \t\n".indexOf(c) < 0) {
                word.append(c);
                inWord = true;
            } else if (inWord) {
                words.add(word.toString());
                word.setLength(0);
                inWord = false;
            }
        }
        if (quote != 0) {
            throw new Refusal(
                    Code.USAGE,
                    "A " + quote + " is opened and never closed.",
                    "Your own shell takes one layer of quotes off, so quote twice: \"request ... --reason 'two words'\".");
        }
        if (inWord) {
            words.add(word.toString());
        }
        return List.copyOf(words);
    }

    /** The words of a line that has no quoting and no other shell syntax at all. */
    public static Optional<List<String>> plain(String line) {
        List<String> words =
                BLANKS.splitAsStream(line).filter(word -> !word.isEmpty()).toList();
        return !words.isEmpty() && words.stream().allMatch(ShellWords::isPlain) ? Optional.of(words) : Optional.empty();
    }

    public static boolean isPlain(String word) {
        return PLAIN_WORD.matcher(word).matches();
    }

    /** Always quotes, so that a word can be neither an assignment, an alias nor a keyword. */
    public static String quote(String word) {
        return "'" + word.replace("'", "'\\''") + "'";
    }
}
