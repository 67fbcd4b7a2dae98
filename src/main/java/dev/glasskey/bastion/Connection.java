package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Dialer;
import dev.glasskey.bastion.wire.Front;
import dev.glasskey.bastion.wire.TargetLine;
import dev.glasskey.credential.SshKeys;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Badge;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.security.KeyPair;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.sshd.certificate.OpenSshCertificateBuilder;
import org.jspecify.annotations.Nullable;

/** One client's connection, and the connections to targets that its channels share. Each channel is authorized afresh. */
final class Connection {

    final Id id = Id.random();
    final Caller caller;
    final Route route;
    final @Nullable Badge badge;

    private final Front.Line line;
    private final Services services;
    private final Dialer dialer;
    private final Leases leases;
    private final Map<List<Object>, Upstream> targets = new ConcurrentHashMap<>();
    private final Set<String> notices = ConcurrentHashMap.newKeySet();
    private final CompletableFuture<Void> gone = new CompletableFuture<>();

    Connection(Front.Line line, Caller caller, Services services, Dialer dialer, Leases leases) {
        this.line = line;
        this.caller = caller;
        this.badge = line.badge();
        this.route = Route.parse(line.user());
        this.services = services;
        this.dialer = dialer;
        this.leases = leases;
    }

    /** Blocks while it logs in, if no earlier channel has. */
    synchronized TargetLine target(Session session) {
        Access access = session.access();
        Target target = services.snapshots().site().fleet().targets().get(access.target());
        if (target == null || gone.isDone()) {
            throw new Refusal(Code.ACCESS_ENDED, "The connection to " + access.target() + " has ended.", "");
        }
        List<Object> key = List.of(target, access.login());
        Upstream open = targets.get(key);
        if (open == null || !open.line().isOpen()) {
            open = new Upstream(
                    dialer.dial(line, target, services.addresses().of(target.host()), access.login(), certify(session)),
                    ConcurrentHashMap.newKeySet());
            targets.put(key, open);
            var unused = gone.thenRun(open.line()::close);
        }
        hold(open, access, session.decision());
        return open.line();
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

    private KeyPair certify(Session session) {
        KeyPair pair = SshKeys.generate();
        Instant now = services.clock().instant();
        var draft = OpenSshCertificateBuilder.userCertificate()
                .publicKey(pair.getPublic())
                .id("glasskey person=" + caller.name() + " session=" + session.id() + " connection=" + id)
                .extension("permit-pty", "")
                .extension("permit-port-forwarding", "");
        return new KeyPair(
                services.authority().sign(draft, session.access().login(), now, now.plus(Dialer.CERTIFICATE_LIFE)),
                pair.getPrivate());
    }

    void turnedDown(String what) {
        var refusal = new Refusal(
                Code.NOT_SUPPORTED,
                what + " is off: it would open a way back from the target that no rule covers and nothing records.",
                "");
        if (notices.add(refusal.line())) {
            services.journal()
                    .note(caller.event(Kind.ACCESS_REFUSED)
                            .with("target", route.target())
                            .with("connection", id)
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
