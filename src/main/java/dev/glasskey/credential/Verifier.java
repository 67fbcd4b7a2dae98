package dev.glasskey.credential;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.KeyRevocation;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.ParseException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Checks the signature and the purpose of a JWT. What its claims mean, expiry included, is the caller's to check. A retired
 * journal key counts for what is dated before its retirement, unless it was stolen, since a thief can write any date.
 */
public final class Verifier {
    private final Supplier<List<ECKey>> keys;
    private final Predicate<String> vouched;

    /** The keys are asked for at each check, so that it follows a rotation. Of two with one id, the first counts. */
    Verifier(Supplier<List<ECKey>> keys) {
        this(keys, token -> false);
    }

    private Verifier(Supplier<List<ECKey>> keys, Predicate<String> vouched) {
        this.keys = keys;
        this.vouched = vouched;
    }

    /** Needs only public keys, and never makes one. It reads them once, so make one for each piece of work. */
    public static Verifier forJournal(Path keys) {
        ECKey current;
        try {
            current = ECKey.parse(Files.readString(keys.resolve(JournalKeys.CURRENT)));
        } catch (IOException | ParseException e) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "The journal's public key cannot be read: " + Refusal.causeOf(e) + ".",
                    "Name the directory that holds " + JournalKeys.CURRENT + " with --keys.");
        }
        List<ECKey> all = Stream.concat(JournalKeys.history(keys).stream(), Stream.of(current))
                .toList();
        return new Verifier(() -> all);
    }

    /** Takes a retired key's word for the tokens that something else vouches for, such as a later signature over them. */
    public Verifier vouchedFor(Predicate<String> tokens) {
        return new Verifier(keys, vouched.or(tokens));
    }

    public Optional<JWTClaimsSet> verify(Purpose purpose, String token) {
        // Keys that cannot be read are a fault of their own, and say nothing about the token.
        List<ECKey> known = keys.get();
        try {
            SignedJWT jwt = SignedJWT.parse(token);
            Optional<ECKey> key = keyOf(jwt, known);
            boolean valid = key.isPresent()
                    && JWSAlgorithm.ES256.equals(jwt.getHeader().getAlgorithm())
                    && purpose.type().equals(jwt.getHeader().getType())
                    && jwt.verify(new ECDSAVerifier(key.get()))
                    && jwt.getJWTClaimsSet().getAudience().equals(List.of(purpose.audience()))
                    && (inItsTime(key.get(), jwt.getJWTClaimsSet()) || vouched.test(token));
            return valid ? Optional.of(jwt.getJWTClaimsSet()) : Optional.empty();
        } catch (ParseException | JOSEException | RuntimeException e) {
            return Optional.empty();
        }
    }

    /** A sentence about the key that a token names, if that is a retired one. */
    public Optional<String> retirementOf(String token) {
        return parse(token)
                .flatMap(jwt -> keyOf(jwt, keys.get()))
                .flatMap(key -> Optional.ofNullable(key.getKeyRevocation())
                        .map(end -> "Its key " + key.getKeyID() + " was retired" + (wasStolen(end) ? " as stolen" : "")
                                + " at " + end.getRevocationTime().toInstant() + "."));
    }

    /** For a token that failed: what is wrong with its key, after a space, or nothing if the key is good. */
    public String doubtAbout(String token) {
        return parse(token).filter(jwt -> keyOf(jwt, keys.get()).isEmpty()).isPresent()
                ? " Its key is in neither " + JournalKeys.CURRENT + " nor " + JournalKeys.HISTORY + "."
                : retirementOf(token).map(" "::concat).orElse("");
    }

    /** For a token that verified: a warning, if it rests on a retired key. */
    public Optional<String> cautionAbout(String what, String token) {
        return retirementOf(token)
                .map(when -> what + " was signed before a rotation. " + when
                        + " Whoever kept that key could have backdated it.");
    }

    private static Optional<SignedJWT> parse(String token) {
        try {
            return Optional.of(SignedJWT.parse(token.strip()));
        } catch (ParseException | RuntimeException e) {
            return Optional.empty();
        }
    }

    private static Optional<ECKey> keyOf(SignedJWT jwt, List<ECKey> known) {
        return known.stream()
                .filter(key -> Objects.equals(key.getKeyID(), jwt.getHeader().getKeyID()))
                .findFirst();
    }

    private static boolean inItsTime(ECKey key, JWTClaimsSet claims) {
        KeyRevocation end = key.getKeyRevocation();
        return end == null
                || (!wasStolen(end)
                        && claims.getIssueTime() != null
                        && !claims.getIssueTime()
                                .toInstant()
                                .isAfter(end.getRevocationTime().toInstant()));
    }

    private static boolean wasStolen(KeyRevocation end) {
        return KeyRevocation.Reason.COMPROMISED.equals(end.getReason());
    }
}
