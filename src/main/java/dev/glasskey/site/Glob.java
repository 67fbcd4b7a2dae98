package dev.glasskey.site;

import com.google.re2j.Pattern;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A name in which {@code *} stands for any run of characters and {@code ?} for any one.
 *
 * @param prefix what comes before the first wildcard
 * @param pattern absent where the prefix says it all
 */
public record Glob(String text, String prefix, @Nullable Pattern pattern) {
    private static final java.util.regex.Pattern SHAPE =
            java.util.regex.Pattern.compile("([A-Za-z0-9._-]*+)[A-Za-z0-9._*?-]*+");

    public static Glob of(String text) {
        var parts = SHAPE.matcher(text);
        if (text.isEmpty() || !parts.matches()) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " is not a name or a pattern.",
                    "The only wildcards are * and ?.");
        }
        String prefix = parts.group(1);
        return new Glob(text, prefix, text.equals(prefix) || text.equals(prefix + "*") ? null : compile(text));
    }

    private static Pattern compile(String text) {
        return Pattern.compile(text.replace(".", "\\.").replace("*", ".*").replace("?", "[^*]"));
    }

    /** A pattern for targets. One with no wildcard must name a target, where the fleet is known. */
    static Glob target(String text, @Nullable Fleet fleet) {
        Glob glob = of(text);
        return fleet != null && glob.isLiteral()
                ? of(YamlValue.oneOf("target", fleet.targets().keySet()).apply(text))
                : glob;
    }

    public static boolean anyMatches(List<Glob> globs, String name) {
        for (Glob glob : globs) {
            if (glob.matches(name)) {
                return true;
            }
        }
        return false;
    }

    public boolean matches(String name) {
        return isLiteral() ? name.equals(text) : name.startsWith(prefix) && (pattern == null || pattern.matches(name));
    }

    /**
     * Whether this matches all that the other ever could. The other's wildcards are read as characters that only wildcards
     * as wide match.
     */
    boolean includes(Glob other) {
        return matches(other.text);
    }

    public boolean isLiteral() {
        return prefix.length() == text.length();
    }

    /** What comes after the last wildcard. */
    public String suffix() {
        return text.substring(Math.max(text.lastIndexOf('*'), text.lastIndexOf('?')) + 1);
    }
}
