package dev.glasskey.policy;

import dev.glasskey.text.Sha256;
import java.security.cert.CertificateEncodingException;
import java.security.cert.X509Certificate;
import java.time.Instant;

/** The device credential, a TLS client certificate, that a connection presented.  */
public sealed interface Badge {
    /** A TLS client certificate whose key was proved. Who signed it does not matter: only the inventory gives trust. */
    record Certificate(String fingerprint, Instant from, Instant until) implements Badge {
        public static Certificate of(X509Certificate shown) throws CertificateEncodingException {
            return new Certificate(
                    Sha256.of(shown.getEncoded()),
                    shown.getNotBefore().toInstant(),
                    shown.getNotAfter().toInstant());
        }
    }

    /** For questions, and policy tests. */
    record Supposed(String tier) implements Badge {}
}
