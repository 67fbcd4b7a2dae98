package dev.glasskey.doctor;

import dev.glasskey.bastion.HostAddresses;
import dev.glasskey.bastion.wire.Dialer;
import dev.glasskey.bastion.wire.Transport;
import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.SiteKeys;
import dev.glasskey.credential.SshKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.site.Network;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.net.InetAddress;
import java.nio.file.Path;
import java.security.KeyPair;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.apache.sshd.certificate.OpenSshCertificateBuilder;
import org.apache.sshd.common.config.keys.OpenSshCertificate;

/**
 * Logs in to a target as the bastion would, and hangs up. No channel is opened. The certificate permits nothing and
 * forces a command that fails, and its key never leaves memory.
 */
final class TargetCheck {
    private static final String KEY_ID = "glasskey doctor";
    private static final Instant LONG_AGO = Instant.EPOCH.plus(Duration.ofHours(1));
    private static final Duration FAR_AHEAD = Duration.ofDays(366);

    private final Path keys;
    private final HostAddresses addresses;
    private final Transport transport;
    private final Dialer dialer;
    private final Clock clock;

    private enum Answer {
        ACCEPTED,
        CLOCK_BEHIND,
        CLOCK_AHEAD,
        REFUSED
    }

    private interface Signing {
        OpenSshCertificate sign(OpenSshCertificateBuilder draft, String login, Instant from, Instant until);
    }

    TargetCheck(DataDirectory data, Transport transport, Clock clock) {
        this.keys = data.keys();
        this.addresses = new HostAddresses(data.snapshot().resolve("addresses.json"));
        this.transport = transport;
        this.dialer = new Dialer(transport);
        this.clock = clock;
    }

    void run(Target target, CheckResults results) {
        // Or the next line would make a key.
        SiteKeys.requireSome(keys);
        CertificateAuthority authority = CertificateAuthority.forTargets(keys);
        InetAddress address = addresses.of(target.host());
        if (addresses.stale().contains(target.host())) {
            results.warn(
                    "The name " + target.host() + " does not resolve, so the node goes on using "
                            + Network.spell(address) + ".",
                    "Check DNS on this machine.");
        }
        var refused = new ArrayList<String>();
        for (String login : target.logins()) {
            Answer answer = tryLogin(target, login, authority::sign);
            if (answer == Answer.REFUSED) {
                refused.add(login);
            } else if (answer != Answer.ACCEPTED) {
                results.fail(
                        "It trusts the CA, but its clock is more than "
                                + (answer == Answer.CLOCK_BEHIND
                                        ? Durations.format(CertificateAuthority.SKEW) + " behind"
                                        : Durations.format(Dialer.CERTIFICATE_LIFE) + " ahead of")
                                + " this machine's.",
                        MachineCheck.SET_CLOCK);
                return;
            }
        }
        if (refused.size() == target.logins().size()) {
            results.fail(
                    "Its host key matches, and it refuses the CA for " + String.join(", ", target.logins()) + ".",
                    "Put the key from `glasskey ca` in its TrustedUserCAKeys file, as `glasskey enroll " + target.host()
                            + " --port " + target.port() + "` shows. If it is there, sshd's log says why under '"
                            + KEY_ID + "'.");
        } else if (!refused.isEmpty()) {
            results.fail(
                    "It trusts the CA, and refuses it for " + String.join(", ", refused) + ".",
                    "Check that the account exists there and is not locked, and sshd's AllowUsers and PermitRootLogin. Or take it out of logins.");
        } else {
            results.ok("Its host key matches, and it accepts the CA for " + String.join(", ", target.logins()) + ".");
            if (authority.hasNext()
                    && tryLogin(target, target.logins().get(0), authority::signWithNext) == Answer.REFUSED) {
                results.fail(
                        "It does not trust the staged CA, and would be out of reach after `glasskey keys switch`.",
                        "Put both lines from `glasskey ca` in its TrustedUserCAKeys file.");
            }
        }
    }

    /**
     * sshd gives no reason, so certificates with wider dates tell a wrong clock from a lack of trust. It refuses if the
     * target cannot be reached, or has another host key.
     */
    private Answer tryLogin(Target target, String login, Signing signing) {
        Instant now = clock.instant();
        List<KeyPair> certificates = List.of(
                certify(login, signing, now, now.plus(Dialer.CERTIFICATE_LIFE)),
                certify(login, signing, LONG_AGO, now),
                certify(login, signing, now, now.plus(FAR_AHEAD)));
        try {
            return switch (dialer.check(
                    transport, new Dialer.Login(target, addresses.of(target.host()), login, certificates))) {
                case 1 -> Answer.CLOCK_BEHIND;
                case 2 -> Answer.CLOCK_AHEAD;
                default -> Answer.ACCEPTED;
            };
        } catch (Refusal refusal) {
            if (refusal.code() == Code.TARGET_REFUSED) {
                return Answer.REFUSED;
            }
            throw refusal;
        }
    }

    private static KeyPair certify(String login, Signing signing, Instant from, Instant until) {
        KeyPair pair = SshKeys.generate();
        var draft = OpenSshCertificateBuilder.userCertificate()
                .publicKey(pair.getPublic())
                .id(KEY_ID)
                .criticalOption("force-command", "false");
        return new KeyPair(signing.sign(draft, login, from, until), pair.getPrivate());
    }
}
