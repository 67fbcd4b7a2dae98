package dev.glasskey.site;

import java.util.Locale;
import java.util.Optional;

/** A target's risk class, from the least to the most guarded. */
public enum Sensitivity {
    PUBLIC,
    SENSITIVE,
    HIGHLY_SENSITIVE;

    /** What rules and conditions call the class of a target that has none. */
    public static final String NONE = "none";

    static Sensitivity parse(String text) {
        return YamlValue.constant("class", Sensitivity.class).apply(text);
    }

    static Optional<Sensitivity> parseOrNone(String text) {
        return text.equals(NONE) ? Optional.empty() : Optional.of(parse(text));
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
