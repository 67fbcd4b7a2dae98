package dev.glasskey.breakglass;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jwt.JWTClaimsSet;
import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.policy.Emergency;
import dev.glasskey.site.Network;
import dev.glasskey.site.Room;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.net.InetAddress;
import java.util.Date;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.sshd.certificate.OpenSshCertificateBuilder;
import org.apache.sshd.common.config.keys.OpenSshCertificate;
import org.apache.sshd.common.config.keys.PublicKeyEntry;
import org.jspecify.annotations.Nullable;

/**
 * Issues and reads a breakglass's credentials: its SSH certificate and its token. Each holds all of it, so any node can
 * honour them alone.
 */
public final class Passes {
    private static final String EXTENSION = "emergency@glasskey.dev";
    private static final String CLAIM = "emergency";
    private static final String PARENTS = "parents";
    private static final String SOURCES = "source-address";

    private final CertificateAuthority authority;
    private final Signer signer;

    public Passes(CertificateAuthority authority, Signer signer) {
        this.authority = authority;
        this.signer = signer;
    }

    /** Empty for a security key, which the SSH library cannot put in a certificate. */
    Optional<String> certificate(Emergency emergency, SshKey key, Room room) {
        if (key.type().startsWith("sk-")) {
            return Optional.empty();
        }
        var draft = OpenSshCertificateBuilder.userCertificate()
                .publicKey(key.key())
                .id("glasskey breakglass=" + emergency.id() + " responder=" + emergency.responder())
                .criticalOption(
                        SOURCES, room.networks().stream().map(Network::toString).collect(Collectors.joining(",")))
                .extension("permit-pty", "")
                .extension(EXTENSION, Json.write(emergency));
        return Optional.of(PublicKeyEntry.toString(
                authority.sign(draft, emergency.responder(), emergency.opened(), emergency.expires())));
    }

    /** It carries the ids of the tokens that the glass was broken with, so that a lock on one holds for it on any node. */
    String token(Emergency emergency, List<Id> parents) {
        return signer.sign(
                Purpose.BREAKGLASS,
                new JWTClaimsSet.Builder()
                        .subject(emergency.responder())
                        .jwtID(emergency.id().value())
                        .issueTime(Date.from(emergency.opened()))
                        .expirationTime(Date.from(emergency.expires()))
                        .claim(
                                PARENTS,
                                parents.isEmpty()
                                        ? null
                                        : parents.stream().map(Id::value).toList())
                        .claim(CLAIM, Json.write(emergency)));
    }

    /** The emergency in a certificate of ours. Whether it is still good is for the evaluator to say. */
    public Emergency read(OpenSshCertificate certificate, InetAddress from) {
        if (!authority.signed(certificate)) {
            throw new Refusal(
                    Code.NOT_AUTHENTICATED, "The certificate is not one of this site's breakglass certificates.", "");
        }
        Emergency emergency = decode(certificate.getExtensionsMap().get(EXTENSION));
        String sources = certificate.getCriticalOptionsMap().getOrDefault(SOURCES, "");
        if (Pattern.compile(",")
                .splitAsStream(sources)
                .map(Network::parse)
                .noneMatch(network -> network.contains(from))) {
            throw new Refusal(
                    Code.NOT_IN_ROOM,
                    "The certificate of breakglass " + emergency.id() + " (" + emergency.responder()
                            + ") was shown outside the room " + emergency.room() + ".",
                    "");
        }
        return emergency;
    }

    /** The emergency in a breakglass token of ours. */
    public Optional<Emergency> read(String token) {
        return readToken(token).map(Token::emergency);
    }

    /** What a breakglass token says. The parents are the tokens that it was got with. */
    public record Token(Emergency emergency, List<Id> parents) {}

    public Optional<Token> readToken(String token) {
        return signer.verifier()
                .verify(Purpose.BREAKGLASS, token)
                .map(claims -> new Token(
                        decode((String) claims.getClaim(CLAIM)),
                        claims.getClaim(PARENTS) instanceof List<?> ids
                                ? ids.stream()
                                        .map(id -> new Id(String.valueOf(id)))
                                        .toList()
                                : List.of()));
    }

    private static Emergency decode(@Nullable String json) {
        try {
            return Json.read(Objects.requireNonNullElse(json, "").getBytes(UTF_8), Emergency.class);
        } catch (IOException e) {
            throw new Refusal(
                    Code.NOT_AUTHENTICATED, "The credential does not say which breakglass it belongs to.", "");
        }
    }
}
