package dev.glasskey.bastion.wire;

import com.google.common.cache.CacheBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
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
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.sshd.client.SshClient;
import org.apache.sshd.client.auth.pubkey.PublicKeyAuthenticationReporter;
import org.apache.sshd.client.auth.pubkey.UserAuthPublicKeyFactory;
import org.apache.sshd.client.session.ClientSession;
import org.apache.sshd.client.session.ClientSessionImpl;
import org.apache.sshd.client.session.SessionFactory;
import org.apache.sshd.common.channel.RequestHandler;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.config.keys.OpenSshCertificate;
import org.apache.sshd.common.io.IoSession;
import org.apache.sshd.common.keyprovider.KeyIdentityProvider;
import org.apache.sshd.common.session.Session;
import org.apache.sshd.common.session.SessionListener;
import org.apache.sshd.common.session.helpers.AbstractSession;
import org.apache.sshd.common.signature.BuiltinSignatures;
import org.jspecify.annotations.Nullable;

/** The SSH client that logs in to targets. It reads no file of the account that the node runs under. */
public final class Dialer {
    /** A certificate is needed only for the login itself. This is how far ahead of ours a target's clock may be. */
    public static final Duration CERTIFICATE_LIFE = Duration.ofMinutes(5);

    static final Duration PATIENCE = Duration.ofSeconds(10);

    /** What an sshd says in place of its version when it drops a connection. */
    private static final Pattern TURNED_AWAY = Pattern.compile("Not allowed at this time|Exceeded MaxStartups");

    private final SshClient client = new SshClient();
    private final Map<InetSocketAddress, LoginPacer> pacers = CacheBuilder.newBuilder()
            .expireAfterAccess(1, TimeUnit.HOURS)
            .<InetSocketAddress, LoginPacer>build()
            .asMap();

    /** The certificates are offered in turn on one connection, which is at worst one refused login. */
    public record Login(Target target, InetAddress address, String name, List<KeyPair> certificates) {}

    /** What a server shows before any login. {@code hasPenalties} says that it knows PerSourcePenalties. */
    public record Server(SshKey hostKey, boolean hasPenalties) {}

    /** What the server has said so far. */
    private static final class Handshake implements SessionListener, PublicKeyAuthenticationReporter {
        volatile String version = "";
        volatile boolean turnedAway;
        volatile @Nullable SshKey hostKey;
        volatile @Nullable KeyPair lastOffer;

        @Override
        public void sessionPeerIdentificationLine(Session session, String line, List<String> earlier) {
            if (TURNED_AWAY.matcher(line).lookingAt()) {
                turnedAway = true;
            } else if (line.startsWith("SSH-")) {
                version = line;
            }
        }

        @Override
        public void signalAuthenticationAttempt(
                ClientSession session, String service, KeyPair identity, String signature) {
            lastOffer = identity;
        }
    }

    private record Accepted(TargetLine line, int certificate) {}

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
        return dial(beside, new Login(target, address, login, List.of(certified)), false);
    }

    /** The same, where breakglass goes before the logins that are being paced. */
    public TargetLine dial(Front.Line beside, Login login, boolean breakglass) {
        return dial(beside.loop(), login, breakglass ? LoginPacer.Purpose.BREAKGLASS : LoginPacer.Purpose.ORDINARY)
                .line();
    }

    /** The same with no client. */
    public TargetLine dial(Transport transport, Target target, InetAddress address, String login, KeyPair certified) {
        return dial(
                        transport.anyLoop(),
                        new Login(target, address, login, List.of(certified)),
                        LoginPacer.Purpose.CHECK)
                .line();
    }

    /** Logs in and hangs up. Gives the place in the list of the certificate that was accepted. */
    public int check(Transport transport, Login login) {
        Accepted accepted = dial(transport.anyLoop(), login, LoginPacer.Purpose.CHECK);
        accepted.line().close();
        return accepted.certificate();
    }

    private Accepted dial(EventLoop loop, Login login, LoginPacer.Purpose purpose) {
        Target target = login.target();
        var address = new InetSocketAddress(login.address(), target.port());
        LoginPacer pacer = pacers.computeIfAbsent(address, unused -> new LoginPacer(System::nanoTime));
        LoginPacer.Permit permit = awaitTurn(pacer, login, purpose);
        var handshake = new Handshake();
        Runnable outcome = permit::failed;
        try {
            Accepted accepted = logIn(loop, address, login, handshake);
            outcome = permit::accepted;
            return accepted;
        } catch (Refusal refusal) {
            if (refusal.code() != Code.TARGET_UNREACHABLE) {
                outcome = () -> permit.refused(refusal);
                if (purpose == LoginPacer.Purpose.CHECK && LoginPacer.hasPenalties(handshake.version)) {
                    // The next check may come from a new process, so this one waits here. The node may be using
                    // the other half of what sshd forgives.
                    Uninterruptibles.sleepUninterruptibly(LoginPacer.HOLD);
                }
            }
            throw refusal;
        } finally {
            if (!handshake.version.isEmpty()) {
                pacer.serverIs(handshake.version);
            }
            outcome.run();
        }
    }

    private static LoginPacer.Permit awaitTurn(LoginPacer pacer, Login login, LoginPacer.Purpose purpose) {
        Target target = login.target();
        // A login is a new one once the target's entry or the CA has changed.
        Object authority = login.certificates().get(0).getPublic() instanceof OpenSshCertificate certificate
                ? SshKey.of(certificate.getCaPubKey()).fingerprint()
                : "";
        Duration patience = purpose == LoginPacer.Purpose.CHECK ? Duration.ofMinutes(2) : PATIENCE.plusSeconds(1);
        try {
            return pacer.await(List.of(target, login.name(), authority), purpose, patience)
                    .orElseThrow(() -> new Refusal(
                            Code.TARGET_UNREACHABLE,
                            target.name() + " has refused or not answered the logins before this one for "
                                    + Durations.format(PATIENCE) + ".",
                            "Try again shortly."));
        } catch (InterruptedException e) {
            throw unreachable(target.name(), target.host(), target.port(), e);
        }
    }

    private Accepted logIn(EventLoop loop, InetSocketAddress address, Login login, Handshake handshake) {
        Target target = login.target();
        var loggedIn = new CompletableFuture<ClientSession>();
        ChannelFuture socket = connect(loop, address, loggedIn, session -> {
            session.addSessionListener(handshake);
            session.setPublicKeyAuthenticationReporter(handshake);
            session.setSignatureFactories(Algorithms.hostKeysFor(target.hostKey()));
            session.setServerKeyVerifier((unused, remote, key) -> {
                handshake.hostKey = SshKey.of(key);
                return KeyUtils.compareKeys(key, target.hostKey().key());
            });
            session.setUsername(login.name());
            login.certificates().forEach(session::addPublicKeyIdentity);
        });
        try {
            var line = new TargetLine(target.name(), loggedIn.get(PATIENCE.toMillis(), TimeUnit.MILLISECONDS));
            return new Accepted(line, login.certificates().indexOf(handshake.lastOffer));
        } catch (ExecutionException | TimeoutException | InterruptedException e) {
            Transport.hangUp(socket.channel());
            throw handshake.turnedAway
                    ? turnedAway(target.name(), target.host(), target.port())
                    : explain(target, login.name(), handshake.hostKey, e);
        }
    }

    public SshKey hostKeyOf(Transport transport, String host, int port) {
        return identify(transport, host, port).hostKey();
    }

    /** Blocks. Goes only as far as the server's proof of its host key. */
    public Server identify(Transport transport, String host, int port) {
        var handshake = new Handshake();
        var offered = new CompletableFuture<SshKey>();
        var ended = new CompletableFuture<ClientSession>();
        var unused = ended.whenComplete((session, failure) -> offered.completeExceptionally(failure));
        ChannelFuture socket = connect(transport.anyLoop(), new InetSocketAddress(host, port), ended, session -> {
            session.addSessionListener(handshake);
            session.setSignatureFactories(Algorithms.PLAIN_KEYS);
            session.setServerKeyVerifier((ignored, address, key) -> {
                offered.complete(SshKey.of(key));
                return false;
            });
            session.setUsername(Target.BROKER);
        });
        try {
            SshKey key = offered.get(PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
            return new Server(key, LoginPacer.hasPenalties(handshake.version));
        } catch (ExecutionException | TimeoutException | InterruptedException e) {
            throw handshake.turnedAway ? turnedAway(host, host, port) : unreachable(host, host, port, e);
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

    private static Refusal turnedAway(String name, String host, int port) {
        return new Refusal(
                Code.TARGET_UNREACHABLE,
                name + " turns the bastion's address away: its sshd has a penalty on it after refused logins"
                        + " (PerSourcePenalties), or has too many logins under way (MaxStartups).",
                "A penalty ends by itself within 10m. `glasskey enroll " + host + " --port " + port
                        + "` shows how to exempt the bastion.");
    }
}
