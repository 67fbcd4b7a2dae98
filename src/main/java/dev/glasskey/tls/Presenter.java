package dev.glasskey.tls;

import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/**
 * Gives each handshake the newest identity, so a listener need not be told of a renewal. A handshake asks for the alias,
 * the key and the chain in three calls, so each identity has its own alias, and outlives its successor's coming.
 */
final class Presenter extends X509ExtendedKeyManager {
    private final Map<String, Identity> byAlias = new HashMap<>();
    private long newest;

    synchronized void show(Identity identity) {
        byAlias.remove(String.valueOf(newest - 1));
        byAlias.put(String.valueOf(++newest), identity);
    }

    @Override
    public synchronized @Nullable String chooseServerAlias(
            String type, Principal @Nullable [] issuers, @Nullable Socket socket) {
        String alias = String.valueOf(newest);
        PrivateKey key = getPrivateKey(alias);
        return key != null && key.getAlgorithm().equals(type) ? alias : null;
    }

    @Override
    public @Nullable String chooseEngineServerAlias(String type, Principal[] issuers, SSLEngine engine) {
        return chooseServerAlias(type, issuers, null);
    }

    @Override
    public String[] getServerAliases(String type, Principal[] issuers) {
        return Stream.ofNullable(chooseServerAlias(type, issuers, null)).toArray(String[]::new);
    }

    @Override
    public synchronized X509Certificate @Nullable [] getCertificateChain(String alias) {
        Identity identity = byAlias.get(alias);
        return identity == null ? null : identity.chain().toArray(X509Certificate[]::new);
    }

    @Override
    public synchronized @Nullable PrivateKey getPrivateKey(String alias) {
        Identity identity = byAlias.get(alias);
        return identity == null ? null : identity.key();
    }

    @Override
    public @Nullable String chooseClientAlias(String[] types, Principal[] issuers, Socket socket) {
        return null;
    }

    @Override
    public String[] getClientAliases(String type, Principal[] issuers) {
        return new String[0];
    }
}
