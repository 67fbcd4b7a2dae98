package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.Front;
import dev.glasskey.credential.UserCertificates;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Voucher;
import dev.glasskey.policy.Window;
import dev.glasskey.site.Network;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.net.InetAddress;
import java.security.PublicKey;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.sshd.common.config.keys.OpenSshCertificate;

/** Says whom a key, a user certificate or a breakglass certificate belongs to. */
final class KeyAuthenticator {
    /** Anyone can offer a key, so what strangers can put in the journal is bounded. */
    private static final int REFUSALS_A_MINUTE = 60;

    private final Services services;
    private final Map<String, Window> refusals = new ConcurrentHashMap<>();

    KeyAuthenticator(Services services) {
        this.services = services;
    }

    Caller identify(PublicKey offered, InetAddress from) {
        Evaluator evaluator = services.snapshots().evaluator();
        if (offered instanceof OpenSshCertificate certificate) {
            Optional<UserCertificates.Holder> holder =
                    UserCertificates.read(certificate, evaluator.site().policy(), evaluator.now());
            if (holder.isPresent()) {
                return vouchedFor(holder.get(), fingerprint(offered), from, evaluator);
            }
        }
        Emergency emergency = offered instanceof OpenSshCertificate certificate
                ? services.passes().read(certificate, from)
                : null;
        String key = fingerprint(offered);
        String name = evaluator
                .snapshot()
                .ownerOf(key)
                .orElseThrow(() ->
                        new Refusal(Code.NOT_AUTHENTICATED, "The key " + key + " is not listed in the site.", ""));
        var caller = new Caller(name, key, from, emergency, null);
        // Turning a dead certificate down lets the client go on to the plain key, and so to its ordinary access.
        Optional.ofNullable(emergency).ifPresent(evaluator.standing(caller)::requireGood);
        return caller;
    }

    private static Caller vouchedFor(
            UserCertificates.Holder holder, String key, InetAddress from, Evaluator evaluator) {
        String name = holder.person().name();
        var voucher = new Voucher(holder.authority(), Set.of(), holder.sources(), holder.expires());
        if (!voucher.admits(from)) {
            throw new Refusal(
                    Code.NOT_AUTHENTICATED, "The certificate of " + name + " is not good from this address.", "");
        } else if (!evaluator.snapshot().ownerOf(key).orElse(name).equals(name)) {
            throw new Refusal(Code.NOT_AUTHENTICATED, "The certificate of " + name + " is for someone else's key.", "");
        }
        return new Caller(name, key, from).vouchedBy(voucher);
    }

    /** Of all the keys in an agent, a certificate of ours is the one worth reporting. */
    Optional<Front.Objection> objection(String user, PublicKey offered, InetAddress from) {
        try {
            identify(offered, from);
            return Optional.empty();
        } catch (Refusal why) {
            boolean breakglass = why.code() != Code.NOT_AUTHENTICATED && why.code() != Code.USAGE;
            String drill = services.snapshots()
                    .current()
                    .drillKeys()
                    .ownerOf(fingerprint(offered))
                    .orElse(null);
            Window allowance = refusals.computeIfAbsent(
                    drill != null ? "drill" : breakglass ? "breakglass" : "login", unused -> new Window());
            Event event = new Event(breakglass ? Kind.BREAKGLASS_REFUSED : Kind.LOGIN_REFUSED)
                    .with(Field.USER, Visible.shortened(user))
                    .with(Field.ADDRESS, Network.spell(from))
                    .with(Field.DRILL, drill)
                    .because(why);
            return Optional.of(new Front.Objection(breakglass, () -> {
                if (allowance
                        .tryAdd(services.clock().instant(), REFUSALS_A_MINUTE, Duration.ofMinutes(1))
                        .isEmpty()) {
                    services.journal().note(event);
                }
            }));
        }
    }

    private static String fingerprint(PublicKey offered) {
        return SshKey.of(offered instanceof OpenSshCertificate certificate ? certificate.getCertPubKey() : offered)
                .fingerprint();
    }
}
