package dev.glasskey.journal;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.nimbusds.jwt.JWTClaimsSet;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.credential.Verifier;
import java.time.Instant;
import java.util.Date;
import java.util.Optional;

/** A place in the chain: a record's number and hash. Signed, it is a checkpoint. */
public record Link(
        @JsonProperty("seq") long seq, @JsonProperty("hash") String hash) {
    static final Link ORIGIN = new Link(0, "0".repeat(64));

    String sign(Signer signer, Purpose purpose, Instant now) {
        return signer.sign(
                purpose,
                new JWTClaimsSet.Builder()
                        .issueTime(Date.from(now))
                        .claim("seq", seq)
                        .claim("hash", hash));
    }

    static Optional<Link> verified(Verifier verifier, Purpose purpose, String jws) {
        return verifier.verify(purpose, jws.strip())
                .map(claims ->
                        new Link(((Number) claims.getClaim("seq")).longValue(), (String) claims.getClaim("hash")));
    }
}
