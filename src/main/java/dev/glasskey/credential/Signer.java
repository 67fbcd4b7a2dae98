package dev.glasskey.credential;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Signs JWTs with ES256. */
public final class Signer {
    private final Ring<ECKey> ring;
    private final Supplier<List<ECKey>> history;

    private Signer(Path keys, SiteKey which, Supplier<List<ECKey>> history) {
        this.ring = Ring.open(keys, which, KeyFormat.JWK);
        this.history = history;
    }

    public static Signer forTokens(Path keys) {
        return new Signer(keys, SiteKey.TOKEN, List::of);
    }

    /** Also leaves the public half beside the key, for those who only verify. */
    public static Signer forJournal(Path keys) {
        var signer = new Signer(keys, SiteKey.JOURNAL, () -> JournalKeys.history(keys));
        KeyFiles.offer(
                keys.resolve(JournalKeys.CURRENT),
                signer.ring.held().current().toPublicJWK().toJSONString());
        return signer;
    }

    /** For what back ends are told. It is a key of its own, since its public half is given to all who ask. */
    public static Signer forAssertions(Path keys) {
        return new Signer(keys, SiteKey.ASSERTION, List::of);
    }

    public Ring<?> ring() {
        return ring;
    }

    /** The key in use, and during a rotation the other, as a JSON Web Key Set. */
    public String publicSet() {
        return new JWKSet(ring.held().all().stream()
                        .<JWK>map(key -> new ECKey.Builder(key.toPublicJWK())
                                .algorithm(JWSAlgorithm.ES256)
                                .keyUse(KeyUse.SIGNATURE)
                                .build())
                        .toList())
                .toString();
    }

    public String sign(Purpose purpose, JWTClaimsSet.Builder claims) {
        return sign(purpose, purpose.audience(), claims);
    }

    public String sign(Purpose purpose, String audience, JWTClaimsSet.Builder claims) {
        ECKey key = ring.held().current();
        var jwt = new SignedJWT(
                new JWSHeader.Builder(JWSAlgorithm.ES256)
                        .type(purpose.type())
                        .keyID(key.getKeyID())
                        .build(),
                claims.issuer("glasskey").audience(audience).build());
        try {
            jwt.sign(new ECDSASigner(key));
        } catch (JOSEException e) {
            throw new IllegalStateException("A token could not be signed", e);
        }
        return jwt.serialize();
    }

    public Verifier verifier() {
        return new Verifier(() -> Stream.concat(history.get().stream(), ring.held().all().stream())
                .toList());
    }
}
