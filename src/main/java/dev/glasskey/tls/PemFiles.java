package dev.glasskey.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.List;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;

/** Where a certificate chain and its key are. They may be one file. */
public record PemFiles(Path certificate, Path key) {
    private static final int LARGEST = Sizes.MIB;

    /** The failure's message is a clause that names the file, and never quotes it. */
    public Identity read() throws IOException {
        try {
            var chain = new ArrayList<X509Certificate>();
            for (Object block : blocks(certificate)) {
                if (block instanceof X509CertificateHolder holder) {
                    chain.add(new JcaX509CertificateConverter().getCertificate(holder));
                }
            }
            if (chain.isEmpty()) {
                throw new IOException(certificate + " holds no PEM certificate");
            }
            PrivateKey secret = KeyFactory.getInstance(
                            chain.get(0).getPublicKey().getAlgorithm())
                    .generatePrivate(new PKCS8EncodedKeySpec(privateKey().getEncoded()));
            var identity = new Identity(List.copyOf(chain), secret);
            if (identity.isPair()) {
                return identity;
            }
        } catch (GeneralSecurityException e) {
            // A key of another kind than the certificate's.
        }
        throw new IOException(
                "the key in " + key + " is not the RSA, ECDSA or EdDSA key of the first certificate in " + certificate);
    }

    /** Follows the content, since a swapped link or a copy that keeps its dates changes nothing else for certain. */
    String stamp() {
        try {
            return Sha256.of(content(certificate)) + Sha256.of(content(key));
        } catch (IOException e) {
            return e.toString();
        }
    }

    private PrivateKeyInfo privateKey() throws IOException {
        for (Object block : blocks(key)) {
            if (block instanceof PrivateKeyInfo info) {
                return info;
            } else if (block instanceof PEMKeyPair pair) {
                return pair.getPrivateKeyInfo();
            }
        }
        throw new IOException(key + " holds no PEM private key without a passphrase");
    }

    private static List<Object> blocks(Path file) throws IOException {
        // Without its NULs and its mark, UTF-16 reads as the ASCII that PEM is.
        String text = new String(content(file), UTF_8).replaceAll("[\\x00\\ufeff\\ufffd]", "");
        var blocks = new ArrayList<Object>();
        try (var parser = new PEMParser(new StringReader(text))) {
            for (Object block = parser.readObject(); block != null; block = parser.readObject()) {
                blocks.add(block);
            }
        } catch (IOException | RuntimeException e) {
            throw new IOException(file + " is cut short, or is not PEM");
        }
        return blocks;
    }

    private static byte[] content(Path file) throws IOException {
        BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
        if (!found.isRegularFile() || found.size() > LARGEST) {
            throw new IOException(file + " is not a plain file of at most " + Sizes.format(LARGEST));
        }
        return Files.readAllBytes(file);
    }
}
