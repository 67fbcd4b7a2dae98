package dev.glasskey.credential;

import java.nio.file.Path;
import java.util.Locale;

/** The keys that can be rotated. Each is a file, with another beside it for as long as two overlap. */
public enum SiteKey {
    CA("ca", KeyFormat.SSH),
    BREAKGLASS_CA("breakglass-ca", KeyFormat.SSH),
    HOST("host", KeyFormat.SSH),
    TOKEN("token.jwk", KeyFormat.JWK),
    ASSERTION("assertion.jwk", KeyFormat.JWK),
    JOURNAL("journal.jwk", KeyFormat.JWK);

    private final String file;

    @SuppressWarnings("ImmutableEnumChecker") // a format is three functions with no state
    private final KeyFormat<?> format;

    SiteKey(String file, KeyFormat<?> format) {
        this.file = file;
        this.format = format;
    }

    KeyFormat<?> format() {
        return format;
    }

    /** The one that signs. */
    Path current(Path keys) {
        return keys.resolve(file);
    }

    /** Trusted, and not used yet. */
    Path next(Path keys) {
        return keys.resolve(file + ".next");
    }

    /** Still trusted, and no longer used. */
    Path previous(Path keys) {
        return keys.resolve(file + ".previous");
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
