package dev.glasskey.credential;

import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import org.apache.sshd.common.config.keys.KeyUtils;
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

    /** For a machine that has been given a key, and must not make up another. */
    public static KeyPair existing(Path file) {
        return KeyFiles.read(file, KeyFormat.SSH.parser()).orElseThrow(() -> KeyFiles.missing(file));
    }

    /** Makes the file on first use. */
    public static KeyPair load(Path file) {
        return KeyFormat.SSH.load(file);
    }
}
