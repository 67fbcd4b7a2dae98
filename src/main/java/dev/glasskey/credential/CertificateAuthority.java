package dev.glasskey.credential;

import dev.glasskey.site.SshKey;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.apache.sshd.certificate.OpenSshCertificateBuilder;
import org.apache.sshd.common.config.keys.OpenSshCertificate;
import org.apache.sshd.common.signature.BuiltinSignatures;
import org.apache.sshd.common.signature.Signature;

/** Signs OpenSSH user certificates. */
public final class CertificateAuthority {
    /** How far behind ours the clock of whoever checks a certificate may be. */
    public static final Duration SKEW = Duration.ofMinutes(5);

    private static final SecureRandom SERIALS = new SecureRandom();

    private final Ring<KeyPair> ring;

    private CertificateAuthority(Path keys, SiteKey which) {
        ring = Ring.open(keys, which, KeyFormat.SSH);
    }

    /** The one that targets trust. What it signs never leaves the node. */
    public static CertificateAuthority forTargets(Path keys) {
        return new CertificateAuthority(keys, SiteKey.CA);
    }

    /** The one that only the bastion trusts. */
    public static CertificateAuthority forBreakglass(Path keys) {
        return new CertificateAuthority(keys, SiteKey.BREAKGLASS_CA);
    }

    public SshKey publicKey() {
        return SshKey.of(ring.held().current().getPublic());
    }

    /** The one in use, and during a rotation the other. */
    public List<SshKey> trusted() {
        return ring.held().all().stream()
                .map(pair -> SshKey.of(pair.getPublic()))
                .toList();
    }

    public Ring<?> ring() {
        return ring;
    }

    public OpenSshCertificate sign(OpenSshCertificateBuilder draft, String principal, Instant now, Instant until) {
        return sign(ring.held().current(), draft, principal, now, until);
    }

    public boolean hasNext() {
        return ring.held().next() != null;
    }

    /** To see whether a target is ready for the staged key. With none staged, the one in use signs. */
    public OpenSshCertificate signWithNext(
            OpenSshCertificateBuilder draft, String principal, Instant now, Instant until) {
        Overlap<KeyPair> held = ring.held();
        return sign(Objects.requireNonNullElse(held.next(), held.current()), draft, principal, now, until);
    }

    /** The library's builder has no expiry and no principal unless it is told, so both are demanded here. */
    private static OpenSshCertificate sign(
            KeyPair pair, OpenSshCertificateBuilder draft, String principal, Instant now, Instant until) {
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
        return ring.held().all().stream().anyMatch(pair -> signed(certificate, pair));
    }

    private static boolean signed(OpenSshCertificate certificate, KeyPair pair) {
        try {
            Signature verifier = BuiltinSignatures.ed25519.create();
            verifier.initVerifier(null, pair.getPublic());
            verifier.update(null, certificate.getMessage());
            return certificate.getType() == OpenSshCertificate.Type.USER
                    && verifier.verify(null, certificate.getSignature());
        } catch (Exception e) {
            return false;
        }
    }
}
