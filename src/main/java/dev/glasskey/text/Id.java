package dev.glasskey.text;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import java.security.SecureRandom;
import java.util.Locale;
import java.util.function.IntUnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An id short enough to read out over a phone, in letters and digits that cannot be mistaken for each other. */
public record Id(@JsonValue String value) {
    private static final String ALPHABET = "23456789abcdefghjkmnpqrstvwxyz";
    private static final Pattern SHAPE = Pattern.compile("([" + ALPHABET + "]{4})-?([" + ALPHABET + "]{4})");
    private static final SecureRandom RANDOM = new SecureRandom();

    public static Id random() {
        return drawn(RANDOM::nextInt);
    }

    /** For ids that must come out the same each time. Each call gives the next letter, as a number below its argument. */
    public static Id drawn(IntUnaryOperator below) {
        var text = new StringBuilder();
        while (text.length() < 8) {
            text.append(ALPHABET.charAt(below.applyAsInt(ALPHABET.length())));
        }
        return new Id(text.insert(4, '-').toString());
    }

    /** Takes either case, with or without the hyphen. */
    @JsonCreator
    public static Id parse(String text) {
        Matcher parts = SHAPE.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!parts.matches()) {
            throw new Refusal(Code.NOT_FOUND, Visible.quoted(text) + " is not an id.", "An id looks like k7m2-9xqa.");
        }
        return new Id(parts.group(1) + "-" + parts.group(2));
    }

    @Override
    public String toString() {
        return value;
    }
}
