package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Dialer;
import dev.glasskey.bastion.wire.Front;
import dev.glasskey.bastion.wire.TargetLine;
import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.SshKeys;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Badge;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.security.KeyPair;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.sshd.certificate.OpenSshCertificateBuilder;
import org.jspecify.annotations.Nullable;

/** One client's connection, and the connections to targets that its channels share. Each channel is authorized afresh. */
final class Connection {

    /** A caller who is locked out can log in, and has this long to be told why. */
    private static final Duration TIME_TO_HEAR = Duration.ofSeconds(5);

    /** The dates of a certificate that holds whatever either clock says. */
    private static final Instant EARLIEST =
            Instant.EPOCH.plus(CertificateAuthority.SKEW).plusSeconds(1);

    private static final Instant LATEST = Instant.parse("2200-01-01T00:00:00Z");

    final Id id = Id.random();
    final Caller caller;
    final Route route;
    final @Nullable Badge badge;

    private final Front.Line line;
    private final Services services;
    private final Dialer dialer;
    private final Leases leases;
    private final Map<List<Object>, Upstream> targets = new ConcurrentHashMap<>();
    private final Map<List<Object>, Object> dialling = new ConcurrentHashMap<>();
    private final Set<String> notices = ConcurrentHashMap.newKeySet();
    private final CompletableFuture<Void> gone = new CompletableFuture<>();
    private final AtomicBoolean closing = new AtomicBoolean();

    Connection(Front.Line line, Caller caller, Services services, Dialer dialer, Leases leases) {
        this.line = line;
        this.caller = caller;
        this.badge = line.badge();
        this.route = Route.parse(line.user());
        this.services = services;
        this.dialer = dialer;
        this.leases = leases;
    }

    /** Has the connection closed once its key is locked or no longer listed, whether or not it has channels. */
    void closeWhenBarred() {
        closeIfBarred(services.snapshots().evaluator(), TIME_TO_HEAR);
        var unused = gone.thenRun(leases.checkWith(evaluator -> closeIfBarred(evaluator, Front.Line.LAST_WORDS)));
    }

    private void closeIfBarred(Evaluator evaluator, Duration delay) {
        if (evaluator.barOn(caller).isPresent() && !closing.getAndSet(true)) {
            line.disconnectAfter(delay, () -> {
                closing.set(false);
                return services.snapshots().evaluator().barOn(caller);
            });
        }
    }

    /** Blocks while it logs in, if no earlier channel has. */
    TargetLine target(Session session, Decision decision) {
        Access access = session.access();
        Target target = services.snapshots().site().fleet().targets().get(access.target());
        if (target == null || gone.isDone()) {
            throw new Refusal(Code.ACCESS_ENDED, "The connection to " + access.target() + " has ended.", "");
        }
        // Breakglass does not queue behind an ordinary login that is being held back.
        boolean emergency = decision.isEmergency();
        List<Object> key = List.of(target, access.login(), emergency);
        synchronized (dialling.computeIfAbsent(key, unused -> new Object())) {
            Upstream open = targets.get(key);
            if (open == null || !open.line().isOpen()) {
                var login = new Dialer.Login(
                        target,
                        services.addresses().of(target.host()),
                        access.login(),
                        certificates(session, decision instanceof Decision.Breakglass));
                open = new Upstream(dialer.dial(line, login, emergency), ConcurrentHashMap.newKeySet());
                targets.put(key, open);
                var unused = gone.thenRun(open.line()::close);
            }
            hold(open, access, session.decision());
            return open.line();
        }
    }

    /** A connection to a target, with each kind of access that it has been used under and that still stands. */
    private record Upstream(TargetLine line, Set<List<Object>> grounds) {}

    /** The connection outlives its channels, but not the last access that it was used under. */
    private void hold(Upstream upstream, Access access, Decision decision) {
        List<Object> ground = List.of(access, decision instanceof Decision.Breakglass ? decision : decision.mode());
        if (upstream.grounds().add(ground)) {
            Runnable release = leases.hold(access, decision, why -> {
                upstream.grounds().remove(ground);
                line.hangUpSoon(upstream.line(), !route.isBroker(), upstream.grounds()::isEmpty);
            });
            var unused = gone.thenRun(release);
        }
    }

    /** The second is shown only if the first is refused. Its key is in memory alone, and is dropped with the connection. */
    private List<KeyPair> certificates(Session session, boolean breakglass) {
        Instant now = services.clock().instant();
        KeyPair usual = certify(session, now, now.plus(Dialer.CERTIFICATE_LIFE));
        return breakglass ? List.of(usual, certify(session, EARLIEST, LATEST)) : List.of(usual);
    }

    private KeyPair certify(Session session, Instant from, Instant until) {
        KeyPair pair = SshKeys.generate();
        var draft = OpenSshCertificateBuilder.userCertificate()
                .publicKey(pair.getPublic())
                .id("glasskey person=" + caller.name() + " session=" + session.id() + " connection=" + id)
                .extension("permit-pty", "")
                .extension("permit-port-forwarding", "");
        return new KeyPair(services.authority().sign(draft, session.access().login(), from, until), pair.getPrivate());
    }

    void turnedDown(String what) {
        var refusal = new Refusal(
                Code.NOT_SUPPORTED,
                what + " is off: it would open a way back from the target that no rule covers and nothing records.",
                "");
        if (notices.add(refusal.line())) {
            services.journal()
                    .noteLimited(caller.event(Kind.ACCESS_REFUSED)
                            .with(Field.TARGET, route.target())
                            .with(Field.CONNECTION, id)
                            .because(refusal));
        }
    }

    /** Says on a new channel what was turned down on the way to it. */
    void tellNotices(ClientLeg leg) {
        notices.forEach(leg::notify);
    }

    void gone() {
        gone.complete(null);
    }
}
