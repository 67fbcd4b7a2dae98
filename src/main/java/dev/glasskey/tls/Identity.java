package dev.glasskey.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A certificate chain, and the key of its first certificate. */
public record Identity(List<X509Certificate> chain, PrivateKey key) {
    private static final String ECDSA = "SHA256withECDSA";

    /** One that no client trusts, and that names no host. It has expired already. */
    static Identity standIn() {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(256);
            KeyPair pair = generator.generateKeyPair();
            var name = new X500Name("CN=Glasskey has no usable certificate");
            Date never = Date.from(Instant.EPOCH);
            var signed = new JcaX509v3CertificateBuilder(
                            name,
                            new BigInteger(1, UUID.randomUUID().toString().getBytes(UTF_8), 0, 16),
                            never,
                            never,
                            name,
                            pair.getPublic())
                    .build(new JcaContentSignerBuilder(ECDSA).build(pair.getPrivate()));
            return new Identity(List.of(new JcaX509CertificateConverter().getCertificate(signed)), pair.getPrivate());
        } catch (GeneralSecurityException | OperatorCreationException e) {
            throw new IllegalStateException(e);
        }
    }

    public Instant expires() {
        return chain.get(0).getNotAfter().toInstant();
    }

    /** Why clients would turn it down at this time, as a clause. */
    public Optional<String> faultAt(Instant now) {
        Instant begins = chain.get(0).getNotBefore().toInstant();
        if (now.isBefore(begins)) {
            return Optional.of("it is not valid until " + begins);
        }
        return now.isAfter(expires()) ? Optional.of("it expired at " + expires()) : Optional.empty();
    }

    boolean isPair() throws GeneralSecurityException {
        Signature signature = Signature.getInstance(
                switch (key.getAlgorithm()) {
                    case "EC" -> ECDSA;
                    case "RSA" -> "SHA256withRSA";
                    default -> "EdDSA";
                });
        signature.initSign(key);
        signature.update((byte) 0);
        byte[] proof = signature.sign();
        signature.initVerify(chain.get(0).getPublicKey());
        signature.update((byte) 0);
        return signature.verify(proof);
    }

    @Override
    public String toString() {
        return chain.get(0).getSubjectX500Principal().getName();
    }
}
