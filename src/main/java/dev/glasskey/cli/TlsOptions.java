package dev.glasskey.cli;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.tls.PemFiles;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The certificates of a node's two HTTP listeners. */
final class TlsOptions {
    @Option(
            names = "--http-cert",
            paramLabel = "FILE",
            description =
                    "The certificate chain of --http, as PEM, which is read again when it changes. Or GLASSKEY_HTTP_CERT.")
    @Nullable
    Path httpCertificate;

    @Option(
            names = "--http-key",
            paramLabel = "FILE",
            description = "Its key. By default it is in the same file. Or GLASSKEY_HTTP_KEY.")
    @Nullable
    Path httpKey;

    @Option(
            names = "--proxy-cert",
            paramLabel = "FILE",
            description = "The same for --proxy. Devices and HTTP/2 need it. Or GLASSKEY_PROXY_CERT.")
    @Nullable
    Path proxyCertificate;

    @Option(
            names = "--proxy-key",
            paramLabel = "FILE",
            description = "Its key. By default it is in the same file. Or GLASSKEY_PROXY_KEY.")
    @Nullable
    Path proxyKey;

    /** By listener, for those that have a certificate. */
    SortedMap<String, PemFiles> files() {
        var files = new TreeMap<String, PemFiles>();
        add(files, "http", httpCertificate, httpKey);
        add(files, "proxy", proxyCertificate, proxyKey);
        return files;
    }

    private static void add(
            Map<String, PemFiles> files, String listener, @Nullable Path certificate, @Nullable Path key) {
        if (certificate != null) {
            files.put(listener, new PemFiles(certificate, Objects.requireNonNullElse(key, certificate)));
        } else if (key != null) {
            throw new Refusal(Code.USAGE, "--" + listener + "-key needs --" + listener + "-cert.", "");
        }
    }

    /** Refuses a listener that would carry tokens and cookies over a network in the clear, unless that was asked for. */
    void requireFor(Map<String, InetSocketAddress> byFlag, boolean plainAllowed) {
        for (String listener : List.of("http", "proxy")) {
            String flag = "--" + listener;
            InetSocketAddress address = byFlag.get(flag);
            if (files().containsKey(listener)) {
                if (address == null) {
                    throw new Refusal(Code.USAGE, flag + "-cert needs " + flag + ".", "");
                }
            } else if (address != null && !address.getAddress().isLoopbackAddress() && !plainAllowed) {
                throw new Refusal(
                        Code.USAGE,
                        flag + " " + Addresses.spell(address)
                                + " is not on loopback, and without TLS others on the network could read its tokens.",
                        "Give " + flag + "-cert, or --plain-http if a balancer in front of it ends TLS.");
            }
        }
    }
}
