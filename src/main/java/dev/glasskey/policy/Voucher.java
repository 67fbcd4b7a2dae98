package dev.glasskey.policy;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.site.Console;
import dev.glasskey.site.Network;
import dev.glasskey.site.Person;
import dev.glasskey.site.Site;
import dev.glasskey.site.UserAuthority;
import java.net.InetAddress;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A user CA's or an SSO provider's statement of who a caller is, where the site does not list their key. It counts only
 * while the site trusts that issuer.
 *
 * @param issuer the fingerprint of a user CA, or the mark of the sign-in provider
 * @param groups standing groups that the issuer adds to the site's own
 * @param sources the networks from which it counts, or none for any
 */
public record Voucher(
        @JsonProperty("issuer") String issuer,
        @JsonProperty("groups") Set<String> groups,
        @JsonProperty("sources") List<String> sources,
        @JsonProperty("expires") @Nullable Instant expires) {
    public boolean admits(InetAddress address) {
        return sources.isEmpty()
                || Network.anyContains(sources.stream().map(Network::parse).toList(), address);
    }

    boolean speaksFor(Person person, Site site) {
        UserAuthority authority = site.policy().authorities().get(issuer);
        Console.Provider provider = site.fleet().console().provider();
        return authority != null
                ? authority.speaksFor(person)
                : provider != null && provider.mark().equals(issuer);
    }
}
