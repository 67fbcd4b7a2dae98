package dev.glasskey.policy;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Network;
import dev.glasskey.text.Id;
import java.net.InetAddress;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Who is asking, and from where. What they may do is not kept here: it is looked up by key each time it matters.
 *
 * @param key the fingerprint of the key that they proved, directly or through a token
 * @param presented the breakglass whose certificate or token they showed
 * @param until when the token that they showed expires
 * @param voucher what says who they are, where the site does not list the key
 * @param tokens the token that they showed, after each one that it was got with
 */
public record Caller(
        @JsonProperty("name") String name,
        @JsonProperty("key") String key,
        @JsonProperty("address") InetAddress address,
        @JsonProperty("presented") @Nullable Emergency presented,
        @JsonProperty("until") @Nullable Instant until,
        @JsonProperty("voucher") @Nullable Voucher voucher,
        @JsonProperty("tokens") List<Id> tokens) {
    public Caller {
        tokens = Objects.requireNonNullElse(tokens, List.of());
    }

    public Caller(String name, String key, InetAddress address) {
        this(name, key, address, null, null);
    }

    public Caller(
            String name, String key, InetAddress address, @Nullable Emergency presented, @Nullable Instant until) {
        this(name, key, address, presented, until, null, List.of());
    }

    public Caller vouchedBy(@Nullable Voucher issued) {
        return new Caller(name, key, address, presented, until, issued, tokens);
    }

    /** With one more token, which was got with those before it. */
    public Caller bearing(Id token) {
        return new Caller(
                name,
                key,
                address,
                presented,
                until,
                voucher,
                Stream.concat(tokens.stream(), Stream.of(token)).toList());
    }

    /** The same proofs from another address, as a browser carries them. */
    public Caller at(InetAddress from, @Nullable Instant end) {
        return new Caller(name, key, from, presented, end, voucher, tokens);
    }

    /** An event that says who acted, and from which address. */
    public Event event(Kind kind) {
        return new Event(kind)
                .with(Field.PERSON, name)
                .with(Field.KEY, key)
                .with(Field.ADDRESS, where())
                .with(Field.ISSUER, voucher == null ? null : voucher.issuer())
                .with(Field.BEARER, tokens.isEmpty() ? null : tokens.get(tokens.size() - 1))
                .with(Field.DRILL, isDrill() ? name : null);
    }

    /** As if the caller had shown this emergency's certificate. */
    public Caller presenting(Emergency emergency) {
        return new Caller(name, key, address, emergency, until, voucher, tokens);
    }

    /** Whose share of a limit they use. A breakglass has a share of its own. */
    public String quotaKey() {
        return presented == null ? name : name + " in " + presented.id();
    }

    /** Whether all that they showed is the token of a drill, which must open nothing real. */
    public boolean bearsDrillToken() {
        return presented != null && presented.drill() != null && until != null;
    }

    private boolean isDrill() {
        return name.equals(Drill.RESPONDER) || name.equals(Drill.APPROVER);
    }

    public String where() {
        return Network.spell(address);
    }
}
