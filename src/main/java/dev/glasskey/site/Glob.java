package dev.glasskey.site;

import com.google.re2j.Pattern;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;

/** A name in which {@code *} stands for any run of characters and {@code ?} for any one. */
public record Glob(String text, Pattern pattern) {
    public static Glob of(String text) {
        if (!Pattern.matches("[A-Za-z0-9._*?-]+", text)) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " is not a name or a pattern.",
                    "The only wildcards are * and ?.");
        }
        return new Glob(
                text, Pattern.compile(text.replace(".", "\\.").replace("?", ".").replace("*", ".*")));
    }

    public boolean matches(String name) {
        return pattern.matches(name);
    }

    boolean isLiteral() {
        return !text.contains("*") && !text.contains("?");
    }
}
