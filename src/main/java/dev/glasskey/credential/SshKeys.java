package dev.glasskey.credential;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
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
    private static final String PUBLIC_HOST = "host.pub";

    private SshKeys() {}

    public static KeyPair generate() {
        try {
            return KeyUtils.generateKeyPair(KeyPairProvider.SSH_ED25519, 256);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    /** The bastion's own host key. Its public half is left beside it, for clients to pin. */
    public static KeyPair host(Path keys) {
        KeyPair pair = load(keys.resolve("host"));
        KeyFiles.offer(keys.resolve(PUBLIC_HOST), SshKey.of(pair.getPublic()).line() + "\n");
        return pair;
    }

    public static SshKey publicHost(Path keys) {
        return KeyFiles.load(
                requireFile(keys.resolve(PUBLIC_HOST)),
                () -> new byte[0],
                content -> SshKey.parse(new String(content, UTF_8)));
    }

    /** For a machine that has been given a key, and must not make up another. */
    public static KeyPair existing(Path file) {
        return load(requireFile(file));
    }

    private static Path requireFile(Path file) {
        if (!Files.exists(file)) {
            throw new Refusal(
                    Code.BAD_DATA, "There is no " + file + ".", "Copy it from the keys of a node that has run.");
        }
        return file;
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
