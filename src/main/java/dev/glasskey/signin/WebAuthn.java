package dev.glasskey.signin;

import com.webauthn4j.WebAuthnManager;
import com.webauthn4j.converter.AttestedCredentialDataConverter;
import com.webauthn4j.converter.util.ObjectConverter;
import com.webauthn4j.credential.CredentialRecordImpl;
import com.webauthn4j.data.AuthenticationData;
import com.webauthn4j.data.AuthenticationParameters;
import com.webauthn4j.data.PublicKeyCredentialParameters;
import com.webauthn4j.data.PublicKeyCredentialType;
import com.webauthn4j.data.RegistrationData;
import com.webauthn4j.data.RegistrationParameters;
import com.webauthn4j.data.attestation.authenticator.AttestedCredentialData;
import com.webauthn4j.data.attestation.statement.COSEAlgorithmIdentifier;
import com.webauthn4j.data.client.Origin;
import com.webauthn4j.data.client.challenge.DefaultChallenge;
import com.webauthn4j.server.ServerProperty;
import dev.glasskey.journal.Field;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.net.URI;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Checks what a browser's authenticator made, for one origin. The device must have been touched. Its make is not asked: a
 * peer vouches for it.
 */
final class WebAuthn {
    private static final WebAuthnManager MANAGER = WebAuthnManager.createNonStrictWebAuthnManager();
    private static final AttestedCredentialDataConverter CREDENTIALS =
            new AttestedCredentialDataConverter(new ObjectConverter());
    private static final List<PublicKeyCredentialParameters> ALGORITHMS = Stream.of(
                    COSEAlgorithmIdentifier.ES256, COSEAlgorithmIdentifier.EdDSA, COSEAlgorithmIdentifier.RS256)
            .map(algorithm -> new PublicKeyCredentialParameters(PublicKeyCredentialType.PUBLIC_KEY, algorithm))
            .toList();

    private WebAuthn() {}

    /** {@code proof} has all that is needed to check the signature again. */
    record Assertion(Device device, long counter, Map<String, String> proof) {}

    /** Gives the new credential. */
    static String register(URI origin, byte[] challenge, String response) {
        try {
            RegistrationData data = MANAGER.verify(
                    MANAGER.parseRegistrationResponseJSON(response),
                    new RegistrationParameters(server(origin, challenge), ALGORITHMS, false, true));
            return encode(CREDENTIALS.convert(Objects.requireNonNull(Objects.requireNonNull(data.getAttestationObject())
                    .getAuthenticatorData()
                    .getAttestedCredentialData())));
        } catch (RuntimeException e) {
            throw refusal(e);
        }
    }

    static Assertion verify(URI origin, byte[] challenge, List<Device> devices, String response) {
        try {
            AuthenticationData data = MANAGER.parseAuthenticationResponseJSON(response);
            Device device = devices.stream()
                    .filter(each -> Arrays.equals(read(each.credential()).getCredentialId(), data.getCredentialId()))
                    .findFirst()
                    .orElseThrow(() -> new IllegalArgumentException("it comes from no device of yours"));
            // The library's record has no shorter form. An assertion is checked against only the counter and the key.
            var record = new CredentialRecordImpl(
                    null, null, null, null, device.counter(), read(device.credential()), null, null, null, null);
            MANAGER.verify(data, new AuthenticationParameters(server(origin, challenge), record, null, false, true));
            return new Assertion(
                    device,
                    Objects.requireNonNull(data.getAuthenticatorData()).getSignCount(),
                    Map.of(
                            Field.AUTHENTICATOR_DATA.name(),
                            encode(data.getAuthenticatorDataBytes()),
                            Field.CLIENT_DATA.name(),
                            encode(data.getCollectedClientDataBytes()),
                            Field.SIGNATURE.name(),
                            encode(data.getSignature())));
        } catch (RuntimeException e) {
            throw refusal(e);
        }
    }

    /** What the browser knows a credential by. */
    static String idOf(String credential) {
        return encode(read(credential).getCredentialId());
    }

    static String encode(byte @Nullable [] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(Objects.requireNonNull(bytes));
    }

    private static AttestedCredentialData read(String credential) {
        return CREDENTIALS.convert(Base64.getUrlDecoder().decode(credential));
    }

    private static ServerProperty server(URI origin, byte[] challenge) {
        return ServerProperty.builder()
                .origin(new Origin(origin.toString()))
                .rpId(origin.getHost())
                .challenge(new DefaultChallenge(challenge))
                .build();
    }

    private static Refusal refusal(RuntimeException cause) {
        return new Refusal(
                Code.BAD_ASSERTION,
                "The device's answer is not good: " + Visible.shortened(Refusal.causeOf(cause)) + ".",
                "Try again.");
    }
}
