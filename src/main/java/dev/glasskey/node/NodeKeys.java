package dev.glasskey.node;

import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.HostKeys;
import dev.glasskey.credential.Ring;
import dev.glasskey.credential.Seal;
import dev.glasskey.credential.Signer;
import java.nio.file.Path;
import java.util.List;

/** The site's keys, as one node has loaded them. Those that are missing are made. */
record NodeKeys(
        HostKeys host,
        Signer tokens,
        Signer journal,
        CertificateAuthority targets,
        CertificateAuthority breakglass,
        Seal seal) {
    static NodeKeys load(Path directory) {
        return new NodeKeys(
                new HostKeys(directory),
                Signer.forTokens(directory),
                Signer.forJournal(directory),
                CertificateAuthority.forTargets(directory),
                CertificateAuthority.forBreakglass(directory),
                new Seal(directory));
    }

    /** Those that can be rotated. */
    List<Ring<?>> rings() {
        return List.of(targets.ring(), breakglass.ring(), host.ring(), tokens.ring(), journal.ring());
    }
}
