package dev.glasskey.credential;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import org.apache.sshd.common.NamedResource;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.config.keys.loader.openssh.OpenSSHKeyPairResourceParser;
import org.apache.sshd.common.config.keys.writer.openssh.OpenSSHKeyPairResourceWriter;
import org.apache.sshd.common.keyprovider.KeyPairProvider;

/** Makes and stores Ed25519 keys, in OpenSSH's own format. */
public final class SshKeys {
    private SshKeys() {}

    public static KeyPair generate() {
        try {
            return KeyUtils.generateKeyPair(KeyPairProvider.SSH_ED25519, 256);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    /** The bastion's own host key. */
    public static KeyPair host(Path keys) {
        return load(keys.resolve("host"));
    }

    /** Makes the file on first use. */
    public static KeyPair load(Path file) {
        return KeyFiles.load(
                file,
                () -> {
                    var text = new ByteArrayOutputStream();
                    OpenSSHKeyPairResourceWriter.INSTANCE.writePrivateKey(generate(), "glasskey", null, text);
                    return text.toByteArray();
                },
                content -> OpenSSHKeyPairResourceParser.INSTANCE
                        .loadKeyPairs(null, NamedResource.ofName(file.toString()), null, new String(content, UTF_8))
                        .iterator()
                        .next());
    }
}
