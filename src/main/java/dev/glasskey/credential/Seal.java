package dev.glasskey.credential;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.EncryptionMethod;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.JWEObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.ECDHDecrypter;
import com.nimbusds.jose.crypto.ECDHEncrypter;
import com.nimbusds.jose.jwk.ECKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.ParseException;
import org.jspecify.annotations.Nullable;

/** Seals secrets as JWEs that only the site's nodes can open. Sealing needs only the public half. */
public final class Seal {
    private static final String PRIVATE = "seal.jwk";
    private static final String PUBLIC = "seal.pub.jwk";
    private static final JOSEObjectType TYPE = new JOSEObjectType("glasskey-secret");
    private static final String NAME = "name";

    private final Path keys;
    private volatile @Nullable ECKey privateKey;

    public Seal(Path keys) {
        this.keys = keys;
    }

    /** Makes the key on first use. */
    ECKey prepare() {
        return KeyFiles.load(
                keys.resolve(PUBLIC),
                () -> KeyFormat.JWK
                        .load(keys.resolve(PRIVATE))
                        .toPublicJWK()
                        .toJSONString()
                        .getBytes(UTF_8),
                content -> ECKey.parse(new String(content, UTF_8)));
    }

    /** The name is bound in, so that one secret cannot be passed off to an approver as another. */
    public String seal(String name, String secret) {
        ECKey key = prepare();
        var jwe = new JWEObject(
                new JWEHeader.Builder(JWEAlgorithm.ECDH_ES_A256KW, EncryptionMethod.A256GCM)
                        .type(TYPE)
                        .keyID(key.getKeyID())
                        .customParam(NAME, name)
                        .build(),
                new Payload(secret));
        try {
            jwe.encrypt(new ECDHEncrypter(key));
        } catch (JOSEException e) {
            throw new IllegalStateException("A secret could not be sealed", e);
        }
        return jwe.serialize();
    }

    /** Reads the private key, if there is one, so that opening a secret later needs no disk. */
    public void preload() {
        if (privateKey == null && Files.exists(keys.resolve(PRIVATE))) {
            privateKey = KeyFormat.JWK.load(keys.resolve(PRIVATE));
        }
    }

    public String open(String name, String sealed) {
        preload();
        ECKey key = privateKey;
        try {
            JWEObject jwe = JWEObject.parse(sealed);
            JWEHeader header = jwe.getHeader();
            if (key != null
                    && JWEAlgorithm.ECDH_ES_A256KW.equals(header.getAlgorithm())
                    && EncryptionMethod.A256GCM.equals(header.getEncryptionMethod())
                    && TYPE.equals(header.getType())
                    && name.equals(header.getCustomParam(NAME))) {
                jwe.decrypt(new ECDHDecrypter(key));
                return jwe.getPayload().toString();
            }
        } catch (ParseException | JOSEException e) {
            // Refused below.
        }
        throw new Refusal(
                Code.BAD_DATA,
                "The secret " + name + " was sealed under another name or for another key, or is damaged.",
                "Seal it again with `glasskey seal`.");
    }
}
