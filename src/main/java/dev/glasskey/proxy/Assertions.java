package dev.glasskey.proxy;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.nimbusds.jwt.JWTClaimsSet;
import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Signer;
import dev.glasskey.text.Id;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The JWTs that tell a back end whose a request is. One is signed for each set of facts, and used again for half its life. */
final class Assertions {
    private static final Duration LIFE = Duration.ofMinutes(1);
    private static final Duration REUSE = LIFE.dividedBy(2);

    /** Its successor is signed this early, so that no request waits for it. */
    private static final Duration RENEWAL = REUSE.minusSeconds(5);

    private final Vertx vertx;
    private final Signer signer;
    private final Cache<Claims, Signed> signed =
            CacheBuilder.newBuilder().maximumSize(50_000).build();

    record Claims(
            String app,
            String person,
            @Nullable String email,
            Set<String> groups,
            @Nullable String device,
            String tier,
            @Nullable Id breakglass) {}

    private record Signed(Instant issued, Future<String> jwt, AtomicBoolean renewing) {}

    Assertions(Vertx vertx, Signer signer) {
        this.vertx = vertx;
        this.signer = signer;
    }

    Future<String> of(Claims facts, Instant now) {
        Signed known = signed.getIfPresent(facts);
        if (!isGood(known, now)) {
            known = signed.asMap().compute(facts, (same, old) -> isGood(old, now) ? old : sign(facts, now));
        }
        Signed good = Objects.requireNonNull(known);
        if (now.isAfter(good.issued().plus(RENEWAL)) && !good.renewing().getAndSet(true)) {
            Signed next = sign(facts, now);
            next.jwt().onSuccess(jwt -> signed.put(facts, next));
        }
        return good.jwt().succeeded() ? Future.succeededFuture(good.jwt().result()) : EventLoopHandoff.here(good.jwt());
    }

    private static boolean isGood(@Nullable Signed known, Instant now) {
        return known != null
                && !known.jwt().failed()
                && now.isBefore(known.issued().plus(REUSE))
                && now.isAfter(known.issued().minus(REUSE));
    }

    private Signed sign(Claims facts, Instant now) {
        var claims = new JWTClaimsSet.Builder()
                .subject(facts.person())
                .issueTime(Date.from(now))
                .expirationTime(Date.from(now.plus(LIFE)))
                .claim("email", facts.email())
                .claim("groups", facts.groups().stream().sorted().toList())
                .claim("device", facts.device())
                .claim("tier", facts.tier())
                .claim(
                        "breakglass",
                        facts.breakglass() == null ? null : facts.breakglass().value());
        return new Signed(
                now,
                vertx.executeBlocking(() -> signer.sign(Purpose.ASSERTION, facts.app(), claims), false),
                new AtomicBoolean());
    }
}
