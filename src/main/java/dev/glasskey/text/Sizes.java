package dev.glasskey.text;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Byte counts as people write them: {@code 4096}, {@code 64KiB}, {@code 1 MiB}. */
public final class Sizes {
    public static final int KIB = 1024;
    public static final int MIB = 1024 * KIB;

    private static final Pattern SHAPE = Pattern.compile("(\\d{1,9}) ?(?:([kmg])i)?b?");

    private Sizes() {}

    public static long parse(String text) {
        Matcher parts = SHAPE.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!parts.matches()) {
            throw new Refusal(
                    Code.USAGE, Visible.quoted(text) + " is not a size.", "Write it like 4096, 64KiB, 1MiB or 2GiB.");
        }
        String unit = parts.group(2);
        return Long.parseLong(parts.group(1)) << (unit == null ? 0 : 10 * ("kmg".indexOf(unit) + 1));
    }

    /** Exact: a larger unit is used only where it leaves no remainder. */
    public static String format(long bytes) {
        for (int unit = 3; unit > 0; unit--) {
            if (bytes > 0 && bytes % (1L << (10 * unit)) == 0) {
                return (bytes >> (10 * unit)) + " " + "KMG".charAt(unit - 1) + "iB";
            }
        }
        return bytes + (bytes == 1 ? " byte" : " bytes");
    }
}
