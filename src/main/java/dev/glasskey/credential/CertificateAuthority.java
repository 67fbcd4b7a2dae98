package dev.glasskey.credential;

import dev.glasskey.site.SshKey;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.apache.sshd.certificate.OpenSshCertificateBuilder;
import org.apache.sshd.common.config.keys.OpenSshCertificate;
import org.apache.sshd.common.signature.BuiltinSignatures;

/** Signs OpenSSH user certificates. */
public final class CertificateAuthority {
    /** How far behind ours the clock of whoever checks a certificate may be. */
    private static final Duration SKEW = Duration.ofMinutes(5);

    static final String FOR_TARGETS = "ca";
    private static final SecureRandom SERIALS = new SecureRandom();

    private final KeyPair pair;

    private CertificateAuthority(KeyPair pair) {
        this.pair = pair;
    }

    /** The one that targets trust. What it signs never leaves the node. */
    public static CertificateAuthority forTargets(Path keys) {
        return new CertificateAuthority(SshKeys.load(keys.resolve(FOR_TARGETS)));
    }

    /** The one that only the bastion trusts. */
    public static CertificateAuthority forBreakglass(Path keys) {
        return new CertificateAuthority(SshKeys.load(keys.resolve("breakglass-ca")));
    }

    public SshKey publicKey() {
        return SshKey.of(pair.getPublic());
    }

    /** The library's builder has no expiry and no principal unless it is told, so both are demanded here. */
    public OpenSshCertificate sign(OpenSshCertificateBuilder draft, String principal, Instant now, Instant until) {
        try {
            return draft.principals(List.of(principal))
                    .serial(SERIALS.nextLong() >>> 1)
                    .validAfter(now.minus(SKEW))
                    .validBefore(until.plusMillis(999))
                    .sign(pair);
        } catch (Exception e) {
            throw new IllegalStateException("A certificate could not be signed", e);
        }
    }

    /** Whether this authority signed the certificate. Its dates and options are the caller's to check. */
    public boolean signed(OpenSshCertificate certificate) {
        try {
            org.apache.sshd.common.signature.Signature verifier = BuiltinSignatures.ed25519.create();
            verifier.initVerifier(null, pair.getPublic());
            verifier.update(null, certificate.getMessage());
            return certificate.getType() == OpenSshCertificate.Type.USER
                    && verifier.verify(null, certificate.getSignature());
        } catch (Exception e) {
            return false;
        }
    }
}
