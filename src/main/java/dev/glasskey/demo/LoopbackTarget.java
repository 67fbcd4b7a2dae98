package dev.glasskey.demo;

import dev.glasskey.site.SshKey;
import java.io.Closeable;
import java.io.IOException;
import java.security.KeyPair;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.config.keys.OpenSshCertificate;
import org.apache.sshd.common.keyprovider.KeyPairProvider;
import org.apache.sshd.core.CoreModuleProperties;
import org.apache.sshd.server.SshServer;
import org.apache.sshd.server.auth.pubkey.UserAuthPublicKeyFactory;
import org.apache.sshd.server.command.Command;
import org.jspecify.annotations.Nullable;

/** An SSH server on loopback, inside this process, that lets in only certificates from one authority, as a target's sshd would. */
public final class LoopbackTarget implements Closeable {
    private final SshServer server = SshServer.setUpDefaultServer();

    /** @param commands makes what runs for a command line, which is null for a shell */
    public LoopbackTarget(KeyPair hostKey, SshKey authority, Function<@Nullable String, Command> commands)
            throws IOException {
        server.setHost(Sandbox.HERE);
        server.setKeyPairProvider(KeyPairProvider.wrap(hostKey));
        CoreModuleProperties.TCP_NODELAY.set(server, true);
        CoreModuleProperties.IDLE_TIMEOUT.set(server, Duration.ZERO);
        server.setUserAuthFactories(List.of(UserAuthPublicKeyFactory.INSTANCE));
        // The library has by now checked the dates, and the signature against the key inside the certificate.
        server.setPublickeyAuthenticator((login, key, session) -> key instanceof OpenSshCertificate certificate
                && KeyUtils.compareKeys(certificate.getCaPubKey(), authority.key())
                && certificate.getPrincipals().contains(login));
        server.setShellFactory(channel -> commands.apply(null));
        server.setCommandFactory((channel, line) -> commands.apply(line));
        server.start();
    }

    public int port() {
        return server.getPort();
    }

    @Override
    public void close() throws IOException {
        server.stop(true);
    }
}
