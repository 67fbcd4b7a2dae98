package dev.glasskey.signin;

import java.net.URI;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells a request that a site's own page made from one that another site's page had the browser make. */
public final class Origins {
    private Origins() {}

    /**
     * Browsers send Sec-Fetch-Site over TLS only, and Origin with every POST. The port counts, since a page on another
     * port is sent the same cookies.
     *
     * @param header gives an empty string for one that is absent
     * @param authority the host and port that the request names
     * @param url where browsers reach the site, which differs behind a balancer
     */
    public static boolean isOwn(UnaryOperator<String> header, String authority, @Nullable URI url) {
        String site = header.apply("Sec-Fetch-Site");
        if (!site.isEmpty()) {
            return site.equals("same-origin") || site.equals("none");
        }
        String origin = header.apply("Origin");
        return origin.isEmpty()
                || Stream.of("http://" + authority, "https://" + authority, url == null ? "" : url.toString())
                        .map(own -> own.replaceFirst("^(http://.*):80$|^(https://.*):443$", "$1$2"))
                        .anyMatch(origin::equalsIgnoreCase);
    }
}
