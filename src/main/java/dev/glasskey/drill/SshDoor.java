package dev.glasskey.drill;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.connector.Reply;
import dev.glasskey.credential.DrillKeys;
import dev.glasskey.credential.HostKeys;
import dev.glasskey.credential.SshKeys;
import dev.glasskey.site.Network;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.Key;
import java.security.KeyPair;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.sshd.client.ClientBuilder;
import org.apache.sshd.client.SshClient;
import org.apache.sshd.client.auth.pubkey.UserAuthPublicKeyFactory;
import org.apache.sshd.client.channel.ChannelExec;
import org.apache.sshd.client.channel.ClientChannelEvent;
import org.apache.sshd.client.config.hosts.HostConfigEntryResolver;
import org.apache.sshd.client.future.AuthFuture;
import org.apache.sshd.client.session.ClientSession;
import org.apache.sshd.common.SshConstants;
import org.apache.sshd.common.SshException;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.config.keys.PublicKeyEntry;
import org.apache.sshd.common.kex.BuiltinDHFactories;
import org.apache.sshd.common.keyprovider.KeyIdentityProvider;
import org.apache.sshd.common.util.buffer.ByteArrayBuffer;
import org.apache.sshd.core.CoreModuleProperties;
import org.jspecify.annotations.Nullable;

/** A drill's real SSH client, with the node's host key pinned.  */
public final class SshDoor implements Door, AutoCloseable {
    private static final Duration LOGIN = Duration.ofSeconds(15);
    private static final Duration ANSWER = Duration.ofMinutes(2);

    private final InetSocketAddress node;
    private final Map<Key, KeyPair> pairs;
    private final SshClient client = SshClient.setUpDefaultClient();

    /** It reads the two drill keys and the host's public key, and makes none. */
    public SshDoor(InetSocketAddress node, Path keys) {
        this.node = node;
        this.pairs = Map.of(
                Key.RESPONDER,
                SshKeys.existing(keys.resolve(DrillKeys.RESPONDER_FILE)),
                Key.APPROVER,
                SshKeys.existing(keys.resolve(DrillKeys.APPROVER_FILE)));
        List<SshKey> pinned = HostKeys.pinned(keys);
        client.setServerKeyVerifier((session, address, offered) ->
                pinned.stream().anyMatch(key -> KeyUtils.compareKeys(key.key(), offered)));
        client.setHostConfigEntryResolver(HostConfigEntryResolver.EMPTY);
        client.setKeyIdentityProvider(KeyIdentityProvider.EMPTY_KEYS_PROVIDER);
        client.setUserAuthFactories(List.of(UserAuthPublicKeyFactory.INSTANCE));
        client.setKeyExchangeFactories(List.of(ClientBuilder.DH2KEX.apply(BuiltinDHFactories.mlkem768x25519)));
        CoreModuleProperties.TCP_NODELAY.set(client, true);
        client.start();
    }

    @Override
    public Call start(Visitor visitor, String user, String command) {
        ClientSession session = connect(visitor.from(), user);
        try {
            KeyPair pair = Objects.requireNonNull(pairs.get(visitor.key()));
            String certificate = visitor.certificate();
            session.addPublicKeyIdentity(
                    certificate == null
                            ? pair
                            : new KeyPair(
                                    new ByteArrayBuffer(PublicKeyEntry.parsePublicKeyEntry(certificate)
                                                    .getKeyData())
                                            .getRawPublicKey(),
                                    pair.getPrivate()));
            AuthFuture login = session.auth();
            if (!login.await(LOGIN) || !login.isSuccess()) {
                boolean turnedDown = login.getException() instanceof SshException ssh
                        && ssh.getDisconnectCode() == SshConstants.SSH2_DISCONNECT_NO_MORE_AUTH_METHODS_AVAILABLE;
                throw turnedDown
                        ? new Refusal(
                                Code.NOT_AUTHENTICATED,
                                "The node refused the drill's key.",
                                "Use the keys of this site, and check that the node has loaded drills/.")
                        : unreachable(Objects.requireNonNullElse(login.getException(), new IOException("no answer")));
            }
            return new RunningCommand(session, session.createExecChannel(command));
        } catch (IOException | Refusal e) {
            session.close(true);
            throw e instanceof Refusal refusal ? refusal : unreachable(e);
        }
    }

    private ClientSession connect(@Nullable InetAddress from, String user) {
        // A node that listens on every address is reached at the one that the drill connects from.
        InetAddress host = node.getAddress().isAnyLocalAddress()
                ? Objects.requireNonNullElse(from, InetAddress.getLoopbackAddress())
                : node.getAddress();
        try {
            return client.connect(
                            user,
                            Network.spell(host),
                            node.getPort(),
                            null,
                            from == null ? null : new InetSocketAddress(from, 0))
                    .verify(LOGIN)
                    .getSession();
        } catch (IOException e) {
            throw unreachable(e);
        }
    }

    private Refusal unreachable(Throwable cause) {
        return new Refusal(
                Code.TARGET_UNREACHABLE,
                "No login to the node at " + node.getHostString() + ":" + node.getPort() + ": " + Refusal.causeOf(cause)
                        + ".",
                "Check that it runs with this site's keys, and that its SSH port can be reached from here.");
    }

    private static final class RunningCommand implements Call {
        private final ClientSession session;
        private final ChannelExec channel;
        private final ByteArrayOutputStream out = new ByteArrayOutputStream();
        private final ByteArrayOutputStream err = new ByteArrayOutputStream();

        RunningCommand(ClientSession session, ChannelExec channel) throws IOException {
            this.session = session;
            this.channel = channel;
            channel.setIn(InputStream.nullInputStream());
            channel.setOut(out);
            channel.setErr(err);
            channel.open().verify(LOGIN);
        }

        @Override
        public Reply await(Predicate<Reply> enough) {
            long end = System.nanoTime() + ANSWER.toNanos();
            Reply reply;
            do {
                boolean closed =
                        channel.waitFor(Set.of(ClientChannelEvent.CLOSED), 10).contains(ClientChannelEvent.CLOSED);
                reply = new Reply(
                        closed ? Objects.requireNonNullElse(channel.getExitStatus(), -1) : null,
                        out.toString(UTF_8),
                        err.toString(UTF_8));
            } while (reply.status() == null && !enough.test(reply) && System.nanoTime() < end);
            return reply;
        }

        @Override
        public void close() {
            session.close(true);
        }
    }

    @Override
    public void close() {
        client.stop();
    }
}
