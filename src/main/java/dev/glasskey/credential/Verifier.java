package dev.glasskey.credential;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.ParseException;
import java.util.List;
import java.util.Optional;

/** Checks the signature and the purpose of a JWT. What its claims mean, expiry included, is the caller's to check. */
public final class Verifier {
    static final String JOURNAL_KEY = "journal.pub.jwk";

    private final ECKey key;

    Verifier(ECKey key) {
        this.key = key;
    }

    /** Needs only the public key, and never makes one. */
    public static Verifier forJournal(Path keys) {
        Path file = keys.resolve(JOURNAL_KEY);
        try {
            return new Verifier(ECKey.parse(Files.readString(file)));
        } catch (IOException | ParseException e) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "The journal's public key cannot be read: " + Refusal.causeOf(e) + ".",
                    "Name the directory that holds " + JOURNAL_KEY + " with --keys.");
        }
    }

    public Optional<JWTClaimsSet> verify(Purpose purpose, String token) {
        try {
            SignedJWT jwt = SignedJWT.parse(token);
            boolean valid = JWSAlgorithm.ES256.equals(jwt.getHeader().getAlgorithm())
                    && purpose.type().equals(jwt.getHeader().getType())
                    && jwt.verify(new ECDSAVerifier(key))
                    && jwt.getJWTClaimsSet().getAudience().equals(List.of(purpose.audience()));
            return valid ? Optional.of(jwt.getJWTClaimsSet()) : Optional.empty();
        } catch (ParseException | JOSEException | RuntimeException e) {
            return Optional.empty();
        }
    }
}
