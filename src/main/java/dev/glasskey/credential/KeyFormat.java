package dev.glasskey.credential;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import dev.glasskey.site.SshKey;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.security.KeyPair;
import java.text.ParseException;
import java.util.function.Function;
import org.apache.sshd.common.NamedResource;
import org.apache.sshd.common.config.keys.loader.openssh.OpenSSHKeyPairResourceParser;
import org.apache.sshd.common.config.keys.writer.openssh.OpenSSHKeyPairResourceWriter;

/** How one kind of private key is made, read and named. */
record KeyFormat<T>(KeyFiles.Generator maker, KeyFiles.Parser<T> parser, Function<T, String> fingerprint) {
    static final KeyFormat<KeyPair> SSH = new KeyFormat<>(
            () -> {
                var text = new ByteArrayOutputStream();
                OpenSSHKeyPairResourceWriter.INSTANCE.writePrivateKey(SshKeys.generate(), "glasskey", null, text);
                return text.toByteArray();
            },
            content -> OpenSSHKeyPairResourceParser.INSTANCE
                    .loadKeyPairs(null, NamedResource.ofName("key"), null, new String(content, UTF_8))
                    .iterator()
                    .next(),
            pair -> SshKey.of(pair.getPublic()).fingerprint());

    static final KeyFormat<ECKey> JWK = new KeyFormat<>(
            () -> new ECKeyGenerator(Curve.P_256)
                    .keyIDFromThumbprint(true)
                    .generate()
                    .toJSONString()
                    .getBytes(UTF_8),
            content -> {
                ECKey key = ECKey.parse(new String(content, UTF_8));
                if (!key.isPrivate()) {
                    throw new ParseException("only the public half", 0);
                }
                return key;
            },
            ECKey::getKeyID);

    /** Makes the file on first use. */
    T load(Path file) {
        return KeyFiles.load(file, maker, parser);
    }
}
