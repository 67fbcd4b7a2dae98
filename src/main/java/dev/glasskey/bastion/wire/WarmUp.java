package dev.glasskey.bastion.wire;

import dev.glasskey.text.Sha256;
import org.apache.sshd.common.cipher.BuiltinCiphers;
import org.apache.sshd.common.cipher.Cipher;

/**
 * The JVM uses the processor's AES and SHA instructions only from code that it has seen run thousands of times. With
 * full-size packets that takes hundreds of megabytes at a fifth of the speed; with small ones it takes a moment.
 */
public final class WarmUp {
    private static final int ROUNDS = 30_000;
    private static final int SIZE = 160;

    private WarmUp() {}

    public static void run() {
        var sealer = BuiltinCiphers.aes128gcm.create();
        var opener = BuiltinCiphers.aes128gcm.create();
        var digest = new Sha256();
        byte[] packet = new byte[2 * SIZE];
        try {
            sealer.init(Cipher.Mode.Encrypt, new byte[sealer.getKdfSize()], new byte[sealer.getIVSize()]);
            opener.init(Cipher.Mode.Decrypt, new byte[opener.getKdfSize()], new byte[opener.getIVSize()]);
            for (int round = 0; round < ROUNDS; round++) {
                sealer.updateWithAAD(packet, 0, Integer.BYTES, SIZE);
                opener.updateWithAAD(packet, 0, Integer.BYTES, SIZE);
                digest.add(packet, 0, packet.length);
            }
        } catch (Exception e) {
            throw new IllegalStateException("AES-GCM does not work in this JVM", e);
        }
    }
}
