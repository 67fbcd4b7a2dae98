package dev.glasskey.doctor;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One thing that was checked.
 *
 * @param check a stable word for what kind of thing it is
 * @param subject which of them, where there are several
 */
public record Finding(
        Verdict verdict,
        String check,
        @Nullable String subject,
        String message,
        @Nullable String mend) {
    public enum Verdict {
        OK,
        WARNING,
        FAILED;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
