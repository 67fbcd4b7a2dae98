package dev.glasskey.mining.measure;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.math.BigDecimal;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Means over pairs of a window and a principal. With no such pair there are none. */
@JsonInclude(JsonInclude.Include.ALWAYS)
public record Figures(
        long trials,
        @Nullable Double opr,
        @Nullable Double upr,
        @Nullable Double topr,
        @Nullable Double tf) {
    static final Figures NONE = new Figures(0, /* opr= */ null, /* upr= */ null, /* topr= */ null, /* tf= */ null);

    /** Below any real TF if there is none. */
    double score() {
        return tf == null ? -1 : tf;
    }

    public static String rounded(@Nullable Double figure) {
        return figure == null ? "-" : String.format(Locale.ROOT, "%.3f", figure);
    }

    public static String plain(double number) {
        return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
    }
}
