package dev.glasskey.signin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.App;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Visible;
import java.net.InetAddress;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Hands a browser that is signed in to the console a cookie for one app. The console makes a code, which the app's host
 * trades for the cookie, and only in the browser that asked. It lasts as long as the console's session does.
 */
public final class AppSessions {
    public static final String CONSOLE_PATH = "/apps/enter";
    public static final String APP_PATH = "/.glasskey/enter";

    private static final Duration CODE_LIFE = Duration.ofMinutes(1);
    private static final Duration LONGEST = Duration.ofHours(8);
    private static final int PER_PERSON_AND_APP = 50;

    private final Snapshots snapshots;
    private final Browsers browsers;
    private final ExpiringTokens<Handover> codes = new ExpiringTokens<>(Handover.class, PER_PERSON_AND_APP);
    private final ExpiringTokens<AppGrant> sessions = new ExpiringTokens<>(AppGrant.class, PER_PERSON_AND_APP);
    private volatile @Nullable Listener listener;

    private record Listener(String scheme, int port) {}

    private record AppGrant(
            @JsonProperty("app") String app,
            @JsonProperty("console_cookie_hash") String consoleCookieHash,
            @JsonProperty("caller") Caller caller) {}

    private record Handover(
            @JsonProperty("leave") AppGrant leave,
            @JsonProperty("flow") String flow) {}

    /** One browser at one app. */
    public final class Session {
        private final String cookieHash;
        private final AppGrant leave;

        private Session(String cookieHash, AppGrant leave) {
            this.cookieHash = cookieHash;
            this.leave = leave;
        }

        /** Whether they are locked out, or in their room, is for the evaluator to say. */
        public Caller callerAt(InetAddress from) {
            return leave.caller().at(from, leave.caller().until());
        }

        public boolean isSignedIn() {
            return sessions.under(cookieHash, snapshots.now()).isPresent()
                    && browsers.isSignedIn(leave.consoleCookieHash());
        }
    }

    public AppSessions(Snapshots snapshots, Browsers browsers) {
        this.snapshots = snapshots;
        this.browsers = browsers;
    }

    public AppSessions(Snapshots snapshots, Browsers browsers, ClusterHandle cluster) {
        this(snapshots, browsers);
        cluster.whenClustered(this::join);
    }

    public void join(Cluster cluster) {
        codes.join(cluster, "app code");
        sessions.join(cluster, "app session");
    }

    public void serveAt(boolean tls, int port) {
        listener = new Listener(tls ? "https" : "http", port);
    }

    /** Where browsers reach the app. Empty for a TCP service, and on a node with no proxy. */
    public Optional<URI> addressOf(App app) {
        Listener proxy = listener;
        if (app.isTcp() || app.url() != null || proxy == null) {
            return Optional.ofNullable(app.url());
        }
        boolean usual = proxy.port() == (proxy.scheme().equals("https") ? 443 : 80);
        return Optional.of(URI.create(proxy.scheme() + "://" + app.host() + (usual ? "" : ":" + proxy.port())));
    }

    /** Whether browsers reach it over https, if perhaps through a balancer. */
    public boolean isSecure(App app) {
        Listener proxy = listener;
        return (app.url() != null ? app.url().getScheme() : proxy == null ? "" : proxy.scheme()).equals("https");
    }

    public static String newSecret() {
        return ExpiringTokens.secret();
    }

    /** What the console is told of a flow. Only the browser that began it has the secret. */
    public static String flowOf(String secret) {
        return Sha256.of(secret.getBytes(UTF_8)).substring(0, 32);
    }

    /** Where the console sends the browser back to. That is always an app of the site's. */
    public String handOver(String name, String flow, String consoleCookie, Caller caller) {
        URI address = Optional.ofNullable(snapshots.current().book().apps().get(name))
                .flatMap(this::addressOf)
                .orElseThrow(() -> new Refusal(Code.NOT_FOUND, "There is no app " + Visible.quoted(name) + ".", ""));
        Instant now = snapshots.now();
        String code = codes.put(
                caller.quotaKey() + " " + name,
                new Handover(new AppGrant(name, ExpiringTokens.hash(consoleCookie), caller), flow),
                now,
                now.plus(CODE_LIFE));
        return address + APP_PATH + "?flow=" + URLEncoder.encode(flow, UTF_8) + "&code=" + code;
    }

    /** Gives the secret for the app's cookie. It may wait for another node. */
    public Optional<String> redeem(String code, String app, String flowSecret) {
        Instant now = snapshots.now();
        return codes.take(code, now)
                .filter(found -> found.leave().app().equals(app) && found.flow().equals(flowOf(flowSecret)))
                .map(found -> sessions.put(
                        found.leave().caller().quotaKey() + " " + app, found.leave(), now, now.plus(LONGEST)));
    }

    public Optional<Session> find(String cookie, String app) {
        String hash = ExpiringTokens.hash(cookie);
        return sessions.under(hash, snapshots.now())
                .filter(leave -> leave.app().equals(app))
                .map(leave -> new Session(hash, leave))
                .filter(Session::isSignedIn);
    }

    public void signOut(String cookie) {
        sessions.remove(ExpiringTokens.hash(cookie));
    }
}
