package dev.glasskey.signin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.oauth2.sdk.GeneralException;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Voucher;
import dev.glasskey.site.Console;
import dev.glasskey.site.Network;
import dev.glasskey.site.Person;
import dev.glasskey.site.Site;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Semaphore;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Signs in the person whose e-mail address the site's provider has verified. */
public final class SingleSignOn {
    public static final String CALLBACK_PATH = "/sign-in/callback";
    private static final int KEY_LENGTH = 32;
    private static final String WITHOUT = "`ssh glasskey@BASTION login` and breakglass work without it.";

    /** Anyone can begin a sign-in, and a provider that hangs must not tie up the threads that approvers need. */
    private static final int CALLS_AT_ONCE = 8;

    private final Snapshots snapshots;
    private final Journal journal;
    private final Browsers browsers;
    private final Semaphore calls = new Semaphore(CALLS_AT_ONCE);

    /** The node keeps nothing of a sign-in that has begun: state, nonce and verifier all follow from the secret in the browser's cookie. */
    public record Departure(URI to, String cookie) {
        @Override
        public String toString() {
            return "a sign-in";
        }
    }

    private interface Call<T> {
        T on(OpenId provider) throws IOException, GeneralException;
    }

    public SingleSignOn(Snapshots snapshots, Journal journal, Browsers browsers) {
        this.snapshots = snapshots;
        this.journal = journal;
        this.browsers = browsers;
    }

    public Departure begin() {
        String secret = ExpiringTokens.secret();
        return new Departure(
                call(
                        provider(snapshots.site()),
                        openId -> openId.ask(
                                callback(), part("state", secret), part("nonce", secret), part("verifier", secret))),
                secret);
    }

    /** Gives the secret for the browser's session cookie. */
    public String finish(String cookie, String state, String code, InetAddress from) {
        if (cookie.isEmpty()
                || code.isBlank()
                || !MessageDigest.isEqual(part("state", cookie).getBytes(UTF_8), state.getBytes(UTF_8))) {
            throw new Refusal(
                    Code.NOT_AUTHENTICATED,
                    "This sign-in was not begun in this browser, or took too long.",
                    "Start again.");
        }
        // One version of the site throughout, so that a change during the call to the provider ends this sign-in too.
        Site site = snapshots.site();
        Console.Provider provider = provider(site);
        Map<String, Object> claims = call(
                provider, openId -> openId.claims(callback(), code, part("nonce", cookie), part("verifier", cookie)));
        String email = claims.get("email") instanceof String text ? text : "";
        Person person;
        try {
            person = person(site, email, claims.get("email_verified"));
        } catch (Refusal refusal) {
            throw journal.refused(
                    new Event(Kind.LOGIN_REFUSED)
                            .with(Field.METHOD, "oidc")
                            .with(Field.USER, Visible.shortened(email))
                            .with(Field.ADDRESS, Network.spell(from)),
                    refusal);
        }
        Object claimed = claims.get(provider.claim());
        Set<String> groups = (claimed instanceof List<?> list ? list.stream() : Stream.ofNullable(claimed))
                .map(name -> provider.groups().get(String.valueOf(name)))
                .filter(Objects::nonNull)
                .collect(Collectors.toUnmodifiableSet());
        // The key is this person's alone, since callers who share a key are one human.
        var caller = new Caller(
                person.name(),
                "oidc:" + Sha256.of(person.name().getBytes(UTF_8)).substring(0, KEY_LENGTH),
                from);
        return browsers.byProvider(
                caller.vouchedBy(new Voucher(provider.mark(), groups, List.of(), null)), grounds(site, person.name()));
    }

    /** What a sign-in of this person rests on. The client's secret is no part of it, since this goes to the other nodes. */
    static String grounds(Site site, String name) {
        Console.Provider provider = site.fleet().console().provider();
        Person person = site.policy().people().get(name);
        return provider == null || person == null
                ? ""
                : String.join(
                        "\n",
                        provider.mark(),
                        provider.scopes().toString(),
                        provider.claim(),
                        new TreeMap<>(provider.groups()).toString(),
                        String.valueOf(person.email()));
    }

    private static Person person(Site site, String email, @Nullable Object verified) {
        // Some providers write the boolean as a string.
        if (email.isEmpty() || !String.valueOf(verified).equals("true")) {
            throw new Refusal(
                    Code.NOT_AUTHENTICATED,
                    "The provider has not verified an e-mail address for you.",
                    "Verify it there, and sign in again.");
        }
        // Only ASCII is folded: in Unicode, the Kelvin sign would pass for someone else's k.
        Pattern same = Pattern.compile(email, Pattern.LITERAL | Pattern.CASE_INSENSITIVE);
        return site.policy().people().values().stream()
                .filter(person ->
                        person.email() != null && same.matcher(person.email()).matches())
                .findFirst()
                .orElseThrow(() -> new Refusal(
                        Code.NOT_AUTHENTICATED,
                        "No one in the site has the address " + Visible.quoted(email) + ".",
                        "Ask the site's owners."));
    }

    private <T> T call(Console.Provider provider, Call<T> call) {
        if (!calls.tryAcquire()) {
            throw new Refusal(
                    Code.PROVIDER_UNAVAILABLE, "The sign-in provider has yet to answer earlier sign-ins.", WITHOUT);
        }
        try {
            return call.on(new OpenId(provider));
        } catch (IOException | GeneralException e) {
            throw new Refusal(
                    Code.PROVIDER_UNAVAILABLE, "The sign-in provider is away: " + Refusal.causeOf(e) + ".", WITHOUT);
        } finally {
            calls.release();
        }
    }

    private static Console.Provider provider(Site site) {
        return Optional.ofNullable(site.fleet().console().provider())
                .orElseThrow(() -> new Refusal(Code.NOT_SUPPORTED, "The site has no sign-in provider.", WITHOUT));
    }

    private URI callback() {
        return browsers.address(null).resolve(CALLBACK_PATH);
    }

    private static String part(String name, String secret) {
        return Sha256.of((name + " " + secret).getBytes(UTF_8));
    }
}
