package dev.glasskey.bastion.wire;

import dev.glasskey.site.SshKey;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.KeyPair;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.apache.sshd.client.SshClient;
import org.apache.sshd.client.auth.pubkey.UserAuthPublicKeyFactory;
import org.apache.sshd.client.session.ClientSession;
import org.apache.sshd.client.session.ClientSessionImpl;
import org.apache.sshd.client.session.SessionFactory;
import org.apache.sshd.common.channel.RequestHandler;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.io.IoSession;
import org.apache.sshd.common.keyprovider.KeyIdentityProvider;
import org.apache.sshd.common.session.helpers.AbstractSession;
import org.apache.sshd.common.signature.BuiltinSignatures;
import org.jspecify.annotations.Nullable;

/** Logs in to targets. It reads no file of the account that the node runs under. */
public final class Dialer {
    /** A certificate is needed only for the login itself. */
    public static final Duration CERTIFICATE_LIFE = Duration.ofMinutes(2);

    static final Duration PATIENCE = Duration.ofSeconds(10);

    private final SshClient client = new SshClient();

    public Dialer(Transport transport) {
        Algorithms.configure(client, transport);
        client.setServiceFactories(SshClient.DEFAULT_SERVICE_FACTORIES);
        client.setUserAuthFactories(List.of(new UserAuthPublicKeyFactory(List.of(BuiltinSignatures.ed25519_cert))));
        client.setKeyIdentityProvider(KeyIdentityProvider.EMPTY_KEYS_PROVIDER);
        client.setChannelFactories(List.of());
        client.setGlobalRequestHandlers(
                List.of((service, name, wantReply, buffer) -> RequestHandler.Result.ReplyFailure));
    }

    /** Blocks. The new connection shares the event loop of the client's. */
    public TargetLine dial(Front.Line beside, Target target, InetAddress address, String login, KeyPair certified) {
        return dial(beside.loop(), target, address, login, certified);
    }

    /** The same with no client. */
    public TargetLine dial(Transport transport, Target target, InetAddress address, String login, KeyPair certified) {
        return dial(transport.anyLoop(), target, address, login, certified);
    }

    private TargetLine dial(EventLoop loop, Target target, InetAddress address, String login, KeyPair certified) {
        var offered = new AtomicReference<SshKey>();
        var loggedIn = new CompletableFuture<ClientSession>();
        ChannelFuture socket = connect(loop, new InetSocketAddress(address, target.port()), loggedIn, session -> {
            session.setSignatureFactories(Algorithms.hostKeysFor(target.hostKey()));
            session.setServerKeyVerifier((unused, remote, key) -> {
                offered.set(SshKey.of(key));
                return KeyUtils.compareKeys(key, target.hostKey().key());
            });
            session.setUsername(login);
            session.addPublicKeyIdentity(certified);
        });
        try {
            return new TargetLine(target.name(), loggedIn.get(PATIENCE.toMillis(), TimeUnit.MILLISECONDS));
        } catch (ExecutionException | TimeoutException | InterruptedException e) {
            Transport.hangUp(socket.channel());
            throw explain(target, login, offered.get(), e);
        }
    }

    /** Blocks. Goes only as far as the server's proof of its host key. */
    public SshKey hostKeyOf(Transport transport, String host, int port) {
        var offered = new CompletableFuture<SshKey>();
        var ended = new CompletableFuture<ClientSession>();
        var unused = ended.whenComplete((session, failure) -> offered.completeExceptionally(failure));
        ChannelFuture socket = connect(transport.anyLoop(), new InetSocketAddress(host, port), ended, session -> {
            session.setSignatureFactories(Algorithms.PLAIN_KEYS);
            session.setServerKeyVerifier((ignored, address, key) -> {
                offered.complete(SshKey.of(key));
                return false;
            });
            session.setUsername(Target.BROKER);
        });
        try {
            return offered.get(PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException | TimeoutException | InterruptedException e) {
            throw unreachable(host, host, port, e);
        } finally {
            Transport.hangUp(socket.channel());
        }
    }

    private ChannelFuture connect(
            EventLoop loop,
            InetSocketAddress address,
            CompletableFuture<ClientSession> loggedIn,
            Consumer<ClientSession> setUp) {
        if (address.isUnresolved()) {
            throw new Refusal(
                    Code.TARGET_UNREACHABLE, "The name " + address.getHostString() + " does not resolve.", "");
        }
        return Transport.connect(loop, address, new SessionFactory(client) {
                    @Override
                    protected ClientSessionImpl setupSession(ClientSessionImpl session) {
                        setUp.accept(session);
                        return session;
                    }

                    @Override
                    public void sessionCreated(IoSession socket) throws Exception {
                        super.sessionCreated(socket);
                        var session = (ClientSession) AbstractSession.getSession(socket);
                        session.auth().addListener(auth -> {
                            if (auth.isSuccess()) {
                                loggedIn.complete(session);
                            } else {
                                loggedIn.completeExceptionally(Objects.requireNonNullElseGet(
                                        auth.getException(), () -> new IOException("the login failed")));
                            }
                        });
                    }
                })
                .addListener(connected -> {
                    if (!connected.isSuccess()) {
                        loggedIn.completeExceptionally(connected.cause());
                    }
                });
    }

    private static Refusal explain(Target target, String login, @Nullable SshKey offered, Exception failure) {
        if (offered != null && !offered.fingerprint().equals(target.hostKey().fingerprint())) {
            return new Refusal(
                    Code.HOST_KEY_CHANGED,
                    target.name() + " offered the host key " + offered.fingerprint() + ", but "
                            + target.hostKey().fingerprint() + " is pinned.",
                    "If it was reinstalled, check the new key on the machine itself, and pin it in bastion/ as `glasskey enroll "
                            + target.host() + " --port " + target.port() + "` shows.");
        }
        if (offered != null && !(failure instanceof TimeoutException)) {
            return new Refusal(
                    Code.TARGET_REFUSED,
                    target.name() + " refused the bastion's certificate for the login " + login + ".",
                    "Check that its sshd has the key from `glasskey ca` in TrustedUserCAKeys, that the login exists, and that its clock is right.");
        }
        return unreachable(target.name(), target.host(), target.port(), failure);
    }

    private static Refusal unreachable(String name, String host, int port, Exception failure) {
        String cause = failure instanceof TimeoutException
                ? "no answer within " + Durations.format(PATIENCE)
                : Refusal.causeOf(failure);
        return new Refusal(
                Code.TARGET_UNREACHABLE,
                name + " cannot be reached at " + host + ":" + port + ": " + cause + ".",
                "Check that it is up and that its sshd is running.");
    }
}
