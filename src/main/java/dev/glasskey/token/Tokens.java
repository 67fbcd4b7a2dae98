package dev.glasskey.token;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jwt.JWTClaimsSet;
import dev.glasskey.breakglass.Passes;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Voucher;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.net.InetAddress;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.Date;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;

/** Issues bearer tokens, and says whose a token is. */
public final class Tokens {
    public static final Duration USUAL = Duration.ofMinutes(15);
    public static final Duration LONGEST = Duration.ofHours(1);

    /** How many tokens may be got one with another. Each carries the ids of those before it, so that a lock on one holds for the rest. */
    private static final int LONGEST_LINE = 16;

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

    /** Changes with the keys that are trusted. A check that is remembered holds only until then. */
    public int keysVersion() {
        return signer.ring().version();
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
        if (caller.tokens().size() >= LONGEST_LINE) {
            throw new Refusal(
                    Code.TOO_MANY,
                    "This token is the last of " + LONGEST_LINE + " that were got one with another.",
                    "Get one over SSH.");
        }
        Instant now = snapshots.now();
        Instant wanted = now.plus(length).plusMillis(999).truncatedTo(ChronoUnit.SECONDS);
        // A token that could outlive the one that asked for it would never have to end.
        Instant expires = Stream.concat(
                        Stream.ofNullable(caller.until()),
                        Optional.ofNullable(caller.voucher()).map(Voucher::expires).stream())
                .reduce(wanted, BinaryOperator.minBy(Comparator.naturalOrder()));
        Id id = Id.random();
        journal.record(caller.event(Kind.TOKEN_ISSUED).with(Field.TOKEN_ID, id).with(Field.EXPIRES, expires));
        return new Issued(
                id,
                signer.sign(
                        Purpose.API,
                        new JWTClaimsSet.Builder()
                                .subject(caller.name())
                                .jwtID(id.value())
                                .claim("key", caller.key())
                                .claim("voucher", caller.voucher() == null ? null : Json.write(caller.voucher()))
                                .claim(
                                        "parents",
                                        caller.tokens().isEmpty()
                                                ? null
                                                : caller.tokens().stream()
                                                        .map(Id::value)
                                                        .toList())
                                .issueTime(Date.from(now))
                                .expirationTime(Date.from(expires))),
                expires);
    }

    public Caller authenticate(String token, InetAddress from) {
        Caller caller = read(token, from);
        Emergency emergency = caller.presented();
        Evaluator evaluator = snapshots.evaluator();
        if (emergency == null) {
            evaluator.known(caller);
        } else {
            evaluator.standing(caller).faultOf(emergency).ifPresent(fault -> {
                throw journal.refused(
                        caller.event(Kind.BREAKGLASS_REFUSED).with(Field.BREAKGLASS, emergency.id()), fault);
            });
        }
        return caller;
    }

    /** Checks only the token itself. Whether its bearer is still known, or in their room, is left to the evaluator. */
    public Caller read(String token, InetAddress from) {
        Passes.Token pass = passes.readToken(token).orElse(null);
        if (pass != null) {
            Emergency emergency = pass.emergency();
            String name = snapshots.current().ownerOf(emergency.key()).orElse(emergency.responder());
            return new Caller(name, emergency.key(), from, emergency, emergency.expires(), null, pass.parents());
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
        return bearerOf(claims, from, expires);
    }

    private static Caller bearerOf(JWTClaimsSet claims, InetAddress from, Instant expires) {
        try {
            String voucher = claims.getStringClaim("voucher");
            List<String> parents = Objects.requireNonNullElse(claims.getStringListClaim("parents"), List.of());
            return new Caller(
                    claims.getSubject(),
                    claims.getStringClaim("key"),
                    from,
                    null,
                    expires,
                    voucher == null ? null : Json.read(voucher.getBytes(UTF_8), Voucher.class),
                    Stream.concat(parents.stream(), Stream.of(claims.getJWTID()))
                            .map(Id::new)
                            .toList());
        } catch (ParseException | IOException e) {
            throw new Refusal(Code.NOT_AUTHENTICATED, "The bearer token cannot be read.", "");
        }
    }
}
