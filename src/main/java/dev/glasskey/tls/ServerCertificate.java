package dev.glasskey.tls;

import dev.glasskey.journal.Alerts;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;
import javax.net.ssl.X509KeyManager;
import org.jspecify.annotations.Nullable;

/**
 * A listener's certificate, which follows its files. A pair that cannot be used leaves the one before it in force. With
 * none before it the listener shows a stand-in: it must not fall back to plain text, and a health probe that could not
 * connect would have the node, and so breakglass, taken out of service.
 */
public final class ServerCertificate {
    /** A renewal writes two files, and for a moment they do not match. */
    private static final Duration SETTLING = Duration.ofSeconds(2);

    private final String flag;
    private final PemFiles files;
    private final Alerts alerts;
    private final InstantSource clock;
    private final Presenter presenter = new Presenter();
    private volatile @Nullable Identity inForce;
    private volatile @Nullable String trouble;
    private String loaded = "";
    private Instant lastSound = Instant.MIN;

    /** @param flag the option that named the files */
    public ServerCertificate(String flag, PemFiles files, Alerts alerts, InstantSource clock) {
        this.flag = flag;
        this.files = files;
        this.alerts = alerts;
        this.clock = clock;
        poll();
        if (inForce == null) {
            presenter.show(Identity.standIn());
        }
    }

    public X509KeyManager keyManager() {
        return presenter;
    }

    /** The start of the epoch while there is only the stand-in. */
    public Instant expires() {
        Identity identity = inForce;
        return identity == null ? Instant.EPOCH : identity.expires();
    }

    public Optional<String> trouble() {
        return Optional.ofNullable(trouble);
    }

    /** Takes up a renewed certificate, and alerts once to each fault. */
    public synchronized void poll() {
        Instant now = clock.instant();
        Optional<String> fault = load(now);
        if (fault.isEmpty()) {
            lastSound = now;
            if (trouble != null) {
                trouble = null;
                alerts.allClear("The certificate of " + flag + " is sound again.");
            }
        } else if (!now.isBefore(lastSound.plus(SETTLING)) && !fault.get().equals(trouble)) {
            trouble = fault.get();
            alerts.raise(fault.get());
        }
    }

    private Optional<String> load(Instant now) {
        Identity old = inForce;
        String stamp = files.stamp();
        try {
            Identity next = old != null && stamp.equals(loaded) ? old : files.read();
            Optional<String> fault = next.faultAt(now);
            if (fault.isPresent() && old != null && old.faultAt(now).isEmpty()) {
                throw new IOException(fault.get());
            }
            if (!next.equals(old)) {
                presenter.show(next);
                inForce = next;
            }
            loaded = stamp;
            return fault.map(why -> "Clients refuse the certificate of " + flag + ": " + why + ".");
        } catch (IOException e) {
            return Optional.of("The certificate of " + flag + " cannot be used: " + Refusal.causeOf(e) + ". "
                    + (old == null
                            ? "Until it can, the listener shows one that no client trusts."
                            : "The one before it stays in force."));
        }
    }
}
