package dev.glasskey.signin;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.policy.Standing;
import dev.glasskey.site.Network;
import dev.glasskey.site.Site;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Moments;
import dev.glasskey.text.Refusal;
import dev.glasskey.token.Tokens;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The browsers that are signed in. They are in memory, so that signing in needs no database. */
public final class Browsers {
    public static final String LINK_PATH = "/sign-in/link";
    private static final Duration LINK_LIFE = Duration.ofMinutes(5);
    private static final Duration LONGEST = Duration.ofHours(8);
    private static final int PER_PERSON = 20;

    /** Only those that no page came for pile up. */
    private static final int MOST_NOTICES = 1000;

    private final Snapshots snapshots;
    private final Journal journal;
    private final Tokens tokens;

    private volatile String scheme = "http";
    private final ExpiringTokens<Caller> links = new ExpiringTokens<>(Caller.class, PER_PERSON);
    private final ExpiringTokens<SignedIn> signedIn = new ExpiringTokens<>(SignedIn.class, PER_PERSON);
    private final Map<String, String> notices = new ConcurrentHashMap<>();
    private volatile @Nullable InetSocketAddress listening;

    /** {@code lock --token} takes the id. */
    public record Link(Id id, String url, Instant expires) {
        @Override
        public String toString() {
            return "a sign-in link";
        }
    }

    /** With {@code grounds}, it lasts only while the site still gives those on which the provider's word was taken. */
    private record SignedIn(
            @JsonProperty("who") Caller who,
            @JsonProperty("grounds") @Nullable String grounds) {
        boolean standsIn(Site site) {
            return grounds == null || grounds.equals(SingleSignOn.grounds(site, who.name()));
        }
    }

    /** One signed-in browser. */
    public final class Browser {
        private final String formToken;

        private Browser(String cookie) {
            formToken = ExpiringTokens.hash("form " + cookie);
        }

        /** What its forms must carry, and another site cannot know. */
        public String formToken() {
            return formToken;
        }

        /** Keeps a sentence for the next page, and gives the one that was kept. */
        public String swapNotice(String next) {
            if (notices.size() > MOST_NOTICES) {
                notices.clear();
            }
            return Objects.requireNonNullElse(
                    next.isEmpty() ? notices.remove(formToken) : notices.put(formToken, next), "");
        }
    }

    /** A browser that is good at this moment, and its user at the address that it now comes from. */
    public record Present(Browser browser, Caller caller) {}

    public Browsers(Snapshots snapshots, Journal journal, Tokens tokens) {
        this.snapshots = snapshots;
        this.journal = journal;
        this.tokens = tokens;
    }

    public Browsers(Snapshots snapshots, Journal journal, Tokens tokens, ClusterHandle cluster) {
        this(snapshots, journal, tokens);
        cluster.whenClustered(this::join);
    }

    public void join(Cluster cluster) {
        links.join(cluster, "link");
        signedIn.join(cluster, "browser");
    }

    public void serveAt(String scheme, InetSocketAddress http) {
        this.scheme = scheme;
        listening = http;
    }

    /** The site's {@code console.url}, or else where HTTP listens. {@code reached} stands in for a wildcard address. */
    public URI address(@Nullable InetAddress reached) {
        InetSocketAddress http = listening;
        if (http == null) {
            throw new Refusal(
                    Code.NOT_SUPPORTED, "This node serves no web console.", "Everything urgent is a verb: see `help`.");
        }
        URI url = snapshots.site().fleet().console().url();
        return url != null ? url : direct(http, reached);
    }

    private URI direct(InetSocketAddress http, @Nullable InetAddress reached) {
        String host = Network.spell(
                http.getAddress().isAnyLocalAddress()
                        ? Objects.requireNonNullElse(reached, InetAddress.getLoopbackAddress())
                        : http.getAddress());
        return URI.create(scheme + "://" + (host.contains(":") ? "[" + host + "]" : host) + ":" + http.getPort());
    }

    /** The browser that opens it gets no more than the caller has: the same key, the same room, and no later end. */
    public Link link(Caller caller, @Nullable InetAddress reached) {
        if (snapshots.current().drillKeys().ownerOf(caller.key()).isPresent()) {
            throw new Refusal(Code.NO_ACCESS, "A drill identity cannot sign in to the web console.", "");
        }
        URI console = address(reached);
        Instant now = snapshots.now();
        Instant expires = Moments.earlier(now.plus(LINK_LIFE), caller.until());
        Id id = Id.random();
        // A lock on the link lasts until `expires`, and must outlast any browser that it lets in.
        record(
                caller,
                caller.event(Kind.CONSOLE_LINKED)
                        .with(Field.TOKEN_ID, id)
                        .with(Field.EXPIRES, Moments.earlier(expires.plus(LONGEST), caller.until())));
        return new Link(
                id,
                console + LINK_PATH + "?code=" + links.put(caller.quotaKey(), caller.bearing(id), now, expires),
                expires);
    }

    /** Whom the link would sign in. Asking does not spend it. */
    public Optional<String> ownerOfLink(String code) {
        return links.find(code, snapshots.now()).map(Caller::name);
    }

    public Optional<String> ownerOfCookie(String cookie) {
        return signedIn.find(cookie, snapshots.now())
                .map(browser -> browser.who().name());
    }

    /** Each of these three gives the secret for the browser's cookie. */
    public String byLink(String code, InetAddress from) {
        Caller caller = links.take(code, snapshots.now())
                .orElseThrow(() -> new Refusal(
                        Code.NOT_AUTHENTICATED,
                        "This link has been used, or has expired.",
                        "Get another with: ssh glasskey@BASTION login"));
        return admit(caller.at(from, caller.until()), "link", null);
    }

    public String byBreakglassToken(String token, InetAddress from) {
        Caller caller;
        try {
            caller = tokens.authenticate(token.strip(), from);
        } catch (Refusal refusal) {
            throw refusal.code() == Code.NOT_AUTHENTICATED ? notBreakglass() : refusal;
        }
        if (caller.presented() == null) {
            throw notBreakglass();
        }
        if (caller.bearsDrillToken()) {
            throw new Refusal(
                    Code.NO_ACCESS,
                    "A drill's token cannot sign in to the web console.",
                    "Get a link with: ssh glasskey@BASTION login");
        }
        return admit(caller, "breakglass", null);
    }

    String byProvider(Caller caller, String grounds) {
        return admit(caller, "oidc", grounds);
    }

    private static Refusal notBreakglass() {
        return new Refusal(
                Code.NOT_AUTHENTICATED,
                "That is not a breakglass token of this site.",
                "Paste the whole token that `breakglass` printed.");
    }

    private String admit(Caller proved, String method, @Nullable String grounds) {
        Instant now = snapshots.now();
        Emergency emergency = proved.presented();
        Instant expires = Moments.earlier(
                Moments.earlier(now.plus(LONGEST), proved.until()), emergency == null ? null : emergency.expires());
        Caller caller = proved.at(proved.address(), expires);
        try {
            requireGood(caller);
        } catch (Refusal refusal) {
            throw journal.refused(
                    caller.event(emergency == null ? Kind.LOGIN_REFUSED : Kind.BREAKGLASS_REFUSED)
                            .with(Field.METHOD, method),
                    refusal);
        }
        Id id = Id.random();
        record(
                caller,
                caller.event(Kind.CONSOLE_ENTERED)
                        .with(Field.TOKEN_ID, id)
                        .with(Field.METHOD, method)
                        .with(Field.BREAKGLASS, emergency == null ? null : emergency.id())
                        .with(Field.EXPIRES, expires));
        return signedIn.put(caller.quotaKey(), new SignedIn(caller.bearing(id), grounds), now, expires);
    }

    /** Call it for every request, and for every turn of a stream. It is empty for a browser that must sign in. */
    public Optional<Present> check(String cookie, InetAddress from) {
        return signedIn.find(cookie, snapshots.now())
                .filter(browser -> browser.standsIn(snapshots.site()))
                .map(browser -> new Present(
                        new Browser(cookie),
                        requireGood(browser.who().at(from, browser.who().until()))));
    }

    /** Whether it has not signed out, run out or lost its grounds. It says nothing of locks and rooms. */
    boolean isSignedIn(String cookieHash) {
        return signedIn.under(cookieHash, snapshots.now())
                .filter(browser -> browser.standsIn(snapshots.site()))
                .isPresent();
    }

    private Caller requireGood(Caller caller) {
        Standing standing = snapshots.evaluator().known(caller);
        Optional.ofNullable(caller.presented()).ifPresent(standing::requireGood);
        return caller;
    }

    public void signOut(String cookie) {
        signedIn.remove(ExpiringTokens.hash(cookie))
                .ifPresent(browser -> journal.note(browser.who().event(Kind.CONSOLE_LEFT)));
    }

    /** A responder gets in while the journal is down, since an emergency's commands may wait for them. */
    private void record(Caller caller, Event event) {
        journal.record(snapshots.evaluator().standing(caller).responder().isPresent() ? event.urgent() : event);
    }
}
