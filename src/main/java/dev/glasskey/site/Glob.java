package dev.glasskey.site;

import com.google.re2j.Pattern;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import org.jspecify.annotations.Nullable;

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

    /** A pattern for targets. One with no wildcard must name a target, where the fleet is known. */
    static Glob target(String text, @Nullable Fleet fleet) {
        Glob glob = of(text);
        return fleet != null && glob.isLiteral()
                ? of(Value.oneOf("target", fleet.targets().keySet()).apply(text))
                : glob;
    }

    public boolean matches(String name) {
        return pattern.matches(name);
    }

    boolean isLiteral() {
        return !text.contains("*") && !text.contains("?");
    }
}
