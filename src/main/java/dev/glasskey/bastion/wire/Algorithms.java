package dev.glasskey.bastion.wire;

import dev.glasskey.site.SshKey;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.sshd.client.ClientBuilder;
import org.apache.sshd.client.SshClient;
import org.apache.sshd.common.NamedFactory;
import org.apache.sshd.common.cipher.BuiltinCiphers;
import org.apache.sshd.common.cipher.Cipher;
import org.apache.sshd.common.compression.BuiltinCompressions;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.helpers.AbstractFactoryManager;
import org.apache.sshd.common.kex.BuiltinDHFactories;
import org.apache.sshd.common.kex.DHFactory;
import org.apache.sshd.common.kex.extension.DefaultServerKexExtensionHandler;
import org.apache.sshd.common.mac.BuiltinMacs;
import org.apache.sshd.common.random.JceRandomFactory;
import org.apache.sshd.common.random.SingletonRandomFactory;
import org.apache.sshd.common.session.SessionHeartbeatController;
import org.apache.sshd.common.session.helpers.DefaultUnknownChannelReferenceHandler;
import org.apache.sshd.common.signature.BuiltinSignatures;
import org.apache.sshd.common.signature.Signature;
import org.apache.sshd.core.CoreModuleProperties;
import org.apache.sshd.server.ServerBuilder;
import org.apache.sshd.server.SshServer;

/** What the bastion offers in a handshake, on either side. There is no SHA-1, no CBC and no compression. */
final class Algorithms {
    /**
     * OpenSSH uses its own extensions only with a peer whose version begins with its name. Without the one that says
     * "no one reads my output any more", {@code ssh host yes | head} never ends.
     */
    private static final String VERSION = "OpenSSH_compatible Glasskey";

    private static final Duration HEARTBEAT = Duration.ofSeconds(30);

    private static final List<NamedFactory<Cipher>> GCM = List.of(BuiltinCiphers.aes128gcm, BuiltinCiphers.aes256gcm);
    private static final List<NamedFactory<Cipher>> CIPHERS = List.of(
            BuiltinCiphers.aes128gcm, BuiltinCiphers.aes256gcm, BuiltinCiphers.aes128ctr, BuiltinCiphers.aes256ctr);
    private static final List<DHFactory> CLASSIC = List.of(
            BuiltinDHFactories.curve25519,
            BuiltinDHFactories.curve25519_libssh,
            BuiltinDHFactories.ecdhp256,
            BuiltinDHFactories.ecdhp384,
            BuiltinDHFactories.ecdhp521,
            BuiltinDHFactories.dhg16_512,
            BuiltinDHFactories.dhg14_256);
    static final List<NamedFactory<Signature>> PLAIN_KEYS = List.of(
            BuiltinSignatures.ed25519,
            BuiltinSignatures.nistp256,
            BuiltinSignatures.nistp384,
            BuiltinSignatures.nistp521,
            BuiltinSignatures.rsaSHA512,
            BuiltinSignatures.rsaSHA256);
    private static final List<NamedFactory<Signature>> USER_KEYS = List.of(
            BuiltinSignatures.sk_ssh_ed25519,
            BuiltinSignatures.sk_ecdsa_sha2_nistp256,
            BuiltinSignatures.ed25519_cert,
            BuiltinSignatures.nistp256_cert,
            BuiltinSignatures.nistp384_cert,
            BuiltinSignatures.nistp521_cert,
            BuiltinSignatures.rsaSHA512_cert,
            BuiltinSignatures.rsaSHA256_cert);

    private Algorithms() {}

    static void configure(SshServer server, Transport transport) {
        configureEither(server, transport);
        CoreModuleProperties.SERVER_IDENTIFICATION.set(server, VERSION);
        server.setKeyExchangeFactories(Stream.concat(
                        Stream.of(
                                BuiltinDHFactories.mlkem768x25519,
                                BuiltinDHFactories.sntrup761x25519,
                                BuiltinDHFactories.sntrup761x25519_openssh),
                        CLASSIC.stream())
                .map(ServerBuilder.DH2KEX)
                .toList());
        server.setSignatureFactories(
                Stream.concat(PLAIN_KEYS.stream(), USER_KEYS.stream()).toList());
        server.setKexExtensionHandler(DefaultServerKexExtensionHandler.INSTANCE);
    }

    /** Toward targets the post-quantum exchange is ML-KEM alone: making an sntrup761 key costs more than the rest of a login. */
    static void configure(SshClient client, Transport transport) {
        configureEither(client, transport);
        CoreModuleProperties.CLIENT_IDENTIFICATION.set(client, VERSION);
        client.setKeyExchangeFactories(Stream.concat(Stream.of(BuiltinDHFactories.mlkem768x25519), CLASSIC.stream())
                .map(ClientBuilder.DH2KEX)
                .toList());
    }

    private static void configureEither(AbstractFactoryManager side, Transport transport) {
        side.setCipherFactories(CIPHERS);
        side.setMacFactories(List.of(
                BuiltinMacs.hmacsha256etm, BuiltinMacs.hmacsha512etm, BuiltinMacs.hmacsha256, BuiltinMacs.hmacsha512));
        side.setCompressionFactories(List.of(BuiltinCompressions.none));
        side.setRandomFactory(new SingletonRandomFactory(JceRandomFactory.INSTANCE));
        side.setUnknownChannelReferenceHandler(DefaultUnknownChannelReferenceHandler.INSTANCE);
        side.setScheduledExecutorService(transport.timers());
        // It asks for no answer, so a client that is suspended for a while is not taken for dead.
        side.setSessionHeartbeat(SessionHeartbeatController.HeartbeatType.IGNORE, HEARTBEAT);
    }

    /** A client takes the first of its own ciphers that is on offer, and OpenSSH lists the slower ones first. */
    static List<NamedFactory<Cipher>> ciphersFor(String clientVersion) {
        return clientVersion.matches("SSH-2\\.0-OpenSSH_(?:for_Windows_)?(?:[7-9]|[1-9][0-9])\\..*") ? GCM : CIPHERS;
    }

    /** The pinned key's type first. The others follow, so that a target with a new key can be named for what it is. */
    static List<NamedFactory<Signature>> hostKeysFor(SshKey pinned) {
        return PLAIN_KEYS.stream()
                .sorted(Comparator.comparing(factory ->
                        !KeyUtils.getCanonicalKeyType(factory.getName()).equals(pinned.type())))
                .toList();
    }
}
