package dev.glasskey.simulation;

import dev.glasskey.rig.Call;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.PublicKey;
import java.security.Security;
import java.security.SignatureSpi;
import java.util.Arrays;

/**
 * Puts a digest in the place of ECDSA until it is closed. No one forges anything in a simulation, and real signatures
 * would take most of its time.
 */
final class CheapSignatures implements AutoCloseable {
    private static final String NAME = "simulation";

    CheapSignatures() {
        Security.insertProviderAt(new StandIn(), 1);
    }

    @Override
    public void close() {
        Security.removeProvider(NAME);
    }

    private static final class StandIn extends Provider {
        private static final long serialVersionUID = 1;

        StandIn() {
            super(NAME, "1", "A digest in the place of a signature");
            putService(
                    new Provider.Service(this, "Signature", "SHA256withECDSA", Digesting.class.getName(), null, null) {
                        @Override
                        public Object newInstance(Object parameter) {
                            return new Digesting();
                        }
                    });
        }
    }

    private static final class Digesting extends SignatureSpi {
        private final MessageDigest digest = Call.unchecked(() -> MessageDigest.getInstance("SHA-256"));

        /** Two integers of 32 bytes in DER, as a signature is. */
        @Override
        protected byte[] engineSign() {
            byte[] number = digest.digest();
            number[0] = 0x40;
            byte[] head = {0x02, 32};
            return ByteBuffer.allocate(70)
                    .put(new byte[] {0x30, 68})
                    .put(head)
                    .put(number)
                    .put(head)
                    .put(number)
                    .array();
        }

        @Override
        protected boolean engineVerify(byte[] signature) {
            return Arrays.equals(signature, engineSign());
        }

        @Override
        protected void engineUpdate(byte one) {
            digest.update(one);
        }

        @Override
        protected void engineUpdate(byte[] bytes, int offset, int length) {
            digest.update(bytes, offset, length);
        }

        @Override
        protected void engineInitSign(PrivateKey key) {}

        @Override
        protected void engineInitVerify(PublicKey key) {}

        @Override
        @Deprecated
        protected void engineSetParameter(String name, Object value) {}

        @Override
        @Deprecated
        protected Object engineGetParameter(String name) {
            throw new UnsupportedOperationException(name);
        }
    }
}
