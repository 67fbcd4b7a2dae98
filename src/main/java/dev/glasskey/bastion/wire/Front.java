package dev.glasskey.bastion.wire;

import dev.glasskey.credential.HostKeys;
import dev.glasskey.policy.Badge;
import dev.glasskey.site.PanicRoom;
import dev.glasskey.text.Refusal;
import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.PublicKey;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.apache.sshd.common.AttributeRepository;
import org.apache.sshd.common.SshConstants;
import org.apache.sshd.common.channel.ChannelFactory;
import org.apache.sshd.common.channel.RequestHandler;
import org.apache.sshd.common.config.keys.OpenSshCertificate;
import org.apache.sshd.common.global.KeepAliveHandler;
import org.apache.sshd.common.session.ConnectionService;
import org.apache.sshd.common.session.Session;
import org.apache.sshd.common.session.SessionListener;
import org.apache.sshd.common.signature.Signature;
import org.apache.sshd.common.util.buffer.Buffer;
import org.apache.sshd.core.CoreModuleProperties;
import org.apache.sshd.server.SshServer;
import org.apache.sshd.server.auth.pubkey.UserAuthPublicKey;
import org.apache.sshd.server.auth.pubkey.UserAuthPublicKeyFactory;
import org.apache.sshd.server.session.ServerSession;
import org.apache.sshd.server.session.SessionFactory;
import org.jspecify.annotations.Nullable;

/** The bastion's SSH server, which clients log in to by public key alone.  */
public final class Front implements AutoCloseable {
    /** An agent offers its keys one by one. */
    static final int KEY_OFFERS = 100;

    private static final AttributeRepository.AttributeKey<Login> LOGIN = new AttributeRepository.AttributeKey<>();

    private final Reception reception;
    private final Transport transport;
    private final PreAuthHandler preAuth;
    private final HostKeyUpdates updates;
    private final Channel listener;

    /** Who may come in, and who then looks after them. Its methods are called on the event loop. */
    public interface Reception {
        /** Why a key is turned down, if it is. The client has not yet proved that it holds the key, so this must have no effect. */
        Optional<Objection> objection(String user, PublicKey key, InetAddress from);

        /** The client has proved that it holds the key. */
        ClientLeg.Guest welcome(Line line, PublicKey key);
    }

    /**
     * Why a key was turned down. One objection of a connection is reported when it closes.
     *
     * @param grave whether it is reported even if the client then got in with another key
     */
    public record Objection(boolean grave, Runnable report) {}

    /** A client's connection. */
    public static final class Line {
        /** The moment that channels are given to say why they end. */
        public static final Duration LAST_WORDS = Duration.ofMillis(700);

        private final Session session;

        private Line(Session session) {
            this.session = session;
        }

        public String user() {
            return session.getUsername();
        }

        public InetAddress address() {
            return addressOf(session);
        }

        /** What the outer connection showed, for one that came through the proxy. */
        public @Nullable Badge badge() {
            return (Badge) SocketSession.of(session).getAttribute(Badge.class);
        }

        EventLoop loop() {
            return SocketSession.of(session).loop();
        }

        /**
         * Closes a connection to a target, and perhaps this one, if that is still wanted once the channels have had a
         * moment to say why.
         */
        public void hangUpSoon(TargetLine target, boolean clientToo, BooleanSupplier stillWanted) {
            var unused = loop().schedule(
                            () -> {
                                if (stillWanted.getAsBoolean()) {
                                    target.close();
                                    if (clientToo) {
                                        session.close(true);
                                    }
                                }
                            },
                            LAST_WORDS.toMillis(),
                            TimeUnit.MILLISECONDS);
        }

        /** Ends the connection and tells the client why, if there is still a reason by then. */
        public void disconnectAfter(Duration delay, Supplier<Optional<Refusal>> reason) {
            var unused = loop().schedule(
                            () -> reason.get().ifPresent(this::disconnect), delay.toMillis(), TimeUnit.MILLISECONDS);
        }

        private void disconnect(Refusal why) {
            try {
                if (session.isOpen()) {
                    session.disconnect(SshConstants.SSH2_DISCONNECT_BY_APPLICATION, why.line());
                }
            } catch (IOException e) {
                // It is closed below.
            }
            // A client that reads nothing does not hold it open.
            var unused = loop().schedule(() -> session.close(true), 100, TimeUnit.MILLISECONDS);
        }
    }

    private static final class Login {
        @Nullable
        PublicKey proved;

        @Nullable
        Objection objection;

        boolean noMoreSessions;
        ClientLeg.@Nullable Guest guest;
    }

    public Front(
            Transport transport,
            InetSocketAddress address,
            HostKeys hostKeys,
            Supplier<PanicRoom> panicRoom,
            Reception reception) {
        this.reception = reception;
        var server = new SshServer();
        Algorithms.configure(server, transport);
        CoreModuleProperties.MAX_AUTH_REQUESTS.set(server, KEY_OFFERS);
        updates = new HostKeyUpdates(hostKeys);
        server.setKeyPairProvider(updates.provider());
        server.setServiceFactories(SshServer.DEFAULT_SERVICE_FACTORIES);
        server.setPublickeyAuthenticator(this::offered);
        server.setUserAuthFactories(List.of(new KeyProof()));
        server.setChannelFactories(List.of(channels(ClientLeg.SESSION), channels(ClientLeg.TUNNEL)));
        server.setGlobalRequestHandlers(List.of(KeepAliveHandler.INSTANCE, updates::prove, Front::globalRequest));
        server.addSessionListener(new Events());
        this.transport = transport;
        preAuth = new PreAuthHandler(panicRoom, new SessionFactory(server));
        listener = transport.listen(address, preAuth::accept);
    }

    public InetSocketAddress address() {
        return (InetSocketAddress) listener.localAddress();
    }

    public SideDoor openSideDoor() {
        return new SideDoor(transport, preAuth);
    }

    private boolean offered(String user, PublicKey key, ServerSession session) {
        Login login = login(session);
        Optional<Objection> objection = reception.objection(user, key, addressOf(session));
        objection.filter(found -> login.objection == null || found.grave()).ifPresent(found -> login.objection = found);
        return objection.isEmpty();
    }

    private static RequestHandler.Result globalRequest(
            ConnectionService service, String name, boolean wantReply, Buffer buffer) {
        if (name.equals("no-more-sessions@openssh.com")) {
            // The library's own handler would shut out tunnels too.
            login(service.getSession()).noMoreSessions = true;
            return RequestHandler.Result.ReplySuccess;
        }
        if (name.equals("tcpip-forward") || name.equals("streamlocal-forward@openssh.com")) {
            guest(service.getSession()).turnedDown("Remote forwarding");
        }
        return RequestHandler.Result.ReplyFailure;
    }

    private static ChannelFactory channels(String type) {
        return new ChannelFactory() {
            @Override
            public String getName() {
                return type;
            }

            @Override
            public @Nullable ClientLeg createChannel(Session session) {
                return type.equals(ClientLeg.SESSION) && login(session).noMoreSessions
                        ? null
                        : new ClientLeg(type, SocketSession.of(session).loop(), guest(session));
            }
        };
    }

    private static Login login(Session session) {
        return session.computeAttributeIfAbsent(LOGIN, unused -> new Login());
    }

    private static ClientLeg.Guest guest(Session session) {
        return Objects.requireNonNull(login(session).guest);
    }

    private static InetAddress addressOf(Session session) {
        return SocketSession.of(session).getRemoteAddress().getAddress();
    }

    /** Notes the key whose signature was verified: the authenticator also hears of keys that are only offered. */
    private static final class KeyProof extends UserAuthPublicKeyFactory {
        @Override
        public UserAuthPublicKey createUserAuth(ServerSession unused) {
            return new UserAuthPublicKey() {
                @Override
                protected boolean verifySignature(
                        ServerSession session,
                        String user,
                        String algorithm,
                        PublicKey key,
                        Buffer buffer,
                        Signature verifier,
                        byte[] signature)
                        throws Exception {
                    boolean valid = super.verifySignature(session, user, algorithm, key, buffer, verifier, signature);
                    login(session).proved = valid ? key : null;
                    return valid;
                }

                /** The reception checks the source, where a refusal can be put on the record. */
                @Override
                protected void verifyCertificateSources(ServerSession session, OpenSshCertificate certificate) {}
            };
        }
    }

    private final class Events implements SessionListener {
        @Override
        public void sessionPeerIdentificationReceived(Session session, String version, List<String> extraLines) {
            session.setCipherFactories(Algorithms.ciphersFor(version));
        }

        @Override
        public void sessionEvent(Session session, SessionListener.Event event) {
            if (event == SessionListener.Event.Authenticated) {
                Login login = login(session);
                login.guest = reception.welcome(new Line(session), Objects.requireNonNull(login.proved));
                PreAuthHandler.loggedIn(SocketSession.of(session));
                // The library tells the client of its success only after this event.
                SocketSession.of(session).loop().execute(() -> updates.announce(session));
            }
        }

        @Override
        public void sessionClosed(Session session) {
            Login login = login(session);
            if (login.guest != null) {
                login.guest.gone();
            }
            if (login.objection != null && (login.guest == null || login.objection.grave())) {
                login.objection.report().run();
            }
        }
    }

    /** Stops accepting. Connections that are open stay so. */
    @Override
    public void close() {
        listener.close().awaitUninterruptibly();
    }
}
