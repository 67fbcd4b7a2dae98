package dev.glasskey.token;

import com.nimbusds.jwt.JWTClaimsSet;
import dev.glasskey.breakglass.Passes;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Date;
import java.util.Optional;

/** Issues bearer tokens, and says whose a token is. */
public final class Tokens {
    public static final Duration USUAL = Duration.ofMinutes(15);
    public static final Duration LONGEST = Duration.ofHours(1);

    private final Signer signer;
    private final Passes passes;
    private final Snapshots snapshots;
    private final Journal journal;

    public record Issued(Id id, String token, Instant expires) {
        @Override
        public String toString() {
            return "token " + id;
        }
    }

    public Tokens(Signer signer, Passes passes, Snapshots snapshots, Journal journal) {
        this.signer = signer;
        this.passes = passes;
        this.snapshots = snapshots;
        this.journal = journal;
    }

    public Issued issue(Caller caller, Duration length) {
        if (caller.presented() != null) {
            throw new Refusal(
                    Code.NO_ACCESS,
                    "A breakglass credential cannot be traded for a token that works outside its room.",
                    "Use the token that `breakglass` gave, or log in with the plain key.");
        }
        if (snapshots.current().drillKeys().ownerOf(caller.key()).isPresent()) {
            throw new Refusal(Code.NO_ACCESS, "A drill identity gets no token.", "");
        }
        if (length.compareTo(LONGEST) > 0) {
            throw new Refusal(
                    Code.TOO_LONG, "A token lasts " + Durations.format(LONGEST) + " at most.", "Ask for less.");
        }
        Instant now = snapshots.now();
        Instant wanted = now.plus(length).plusMillis(999).truncatedTo(ChronoUnit.SECONDS);
        // A token that could outlive the one that asked for it would never have to end.
        Instant expires = caller.until() != null && caller.until().isBefore(wanted) ? caller.until() : wanted;
        Id id = Id.random();
        journal.record(caller.event(Kind.TOKEN_ISSUED).with("token_id", id).with("expires", expires));
        return new Issued(
                id,
                signer.sign(
                        Purpose.API,
                        new JWTClaimsSet.Builder()
                                .subject(caller.name())
                                .jwtID(id.value())
                                .claim("key", caller.key())
                                .issueTime(Date.from(now))
                                .expirationTime(Date.from(expires))),
                expires);
    }

    public Caller authenticate(String token, InetAddress from) {
        Optional<Emergency> emergency = passes.read(token);
        if (emergency.isPresent()) {
            return inEmergency(emergency.get(), from);
        }
        String renew = "Get one with: ssh glasskey@BASTION token";
        JWTClaimsSet claims = signer.verifier()
                .verify(Purpose.API, token)
                .orElseThrow(() ->
                        new Refusal(Code.NOT_AUTHENTICATED, "The bearer token is not one of this site's.", renew));
        Instant expires = claims.getExpirationTime().toInstant();
        if (!snapshots.now().isBefore(expires)) {
            throw new Refusal(Code.NOT_AUTHENTICATED, "The bearer token expired at " + expires + ".", renew);
        }
        var caller = new Caller(claims.getSubject(), (String) claims.getClaim("key"), from, null, expires);
        snapshots.evaluator().known(caller);
        return caller;
    }

    private Caller inEmergency(Emergency emergency, InetAddress from) {
        Evaluator world = snapshots.evaluator();
        var caller = new Caller(
                world.snapshot().ownerOf(emergency.key()).orElse(emergency.responder()),
                emergency.key(),
                from,
                emergency,
                emergency.expires());
        Optional<Refusal> fault = world.standing(caller).faultOf(emergency);
        if (fault.isPresent()) {
            throw journal.refused(
                    caller.event(Kind.BREAKGLASS_REFUSED).with("breakglass", emergency.id()), fault.get());
        }
        return caller;
    }
}
