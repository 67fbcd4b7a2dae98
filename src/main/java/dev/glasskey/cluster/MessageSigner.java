package dev.glasskey.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jwt.JWTClaimsSet;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.util.Optional;

/** Signs what goes through the database, so that writing to it is not enough to speak as a node. */
final class MessageSigner {
    private static final String CLAIM = "content";

    private final Signer signer;

    MessageSigner(Signer signer) {
        this.signer = signer;
    }

    String seal(String topic, Object content) {
        return signer.sign(
                Purpose.CLUSTER, new JWTClaimsSet.Builder().subject(topic).claim(CLAIM, Json.write(content)));
    }

    /** Empty unless a node with the site's keys sealed it for this topic. */
    <T> Optional<T> open(String topic, String envelope, Class<T> type) {
        return signer.verifier()
                .verify(Purpose.CLUSTER, envelope)
                .filter(claims -> topic.equals(claims.getSubject()))
                .map(claims -> read(String.valueOf(claims.getClaim(CLAIM)), type));
    }

    /** How each envelope that is sealed with today's key begins. */
    String header() {
        String sample = seal("", "");
        return sample.substring(0, sample.indexOf('.') + 1);
    }

    /** It changes with each step of a rotation. */
    int keyVersion() {
        return signer.ring().version();
    }

    static <T> T read(String json, Class<T> type) {
        try {
            return Json.read(json.getBytes(UTF_8), type);
        } catch (IOException e) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "What another node said cannot be read: " + Refusal.causeOf(e) + ".",
                    "Run one version on every node.");
        }
    }
}
