package dev.glasskey.credential;

import com.nimbusds.jwt.SignedJWT;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.ParseException;

/** The keys that a site's nodes share, as a set. */
public final class SiteKeys {
    private SiteKeys() {}

    /** Makes those that are missing, so that a copy taken now is all that another node will ever need. */
    public static void makeAll(Path keys) {
        CertificateAuthority.forTargets(keys);
        CertificateAuthority.forBreakglass(keys);
        new HostKeys(keys);
        Signer.forTokens(keys);
        Signer.forAssertions(keys);
        Signer.forJournal(keys);
        DrillKeys.load(keys);
        new Seal(keys).prepare();
    }

    /** Whether it holds a node's private keys, and not merely what an auditor has. */
    public static boolean canSign(Path keys) {
        return Files.exists(SiteKey.CA.current(keys)) && Files.exists(SiteKey.JOURNAL.current(keys));
    }

    public static void requireSome(Path keys) {
        if (!Files.exists(SiteKey.CA.current(keys))) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "There are no keys in " + keys + ".",
                    "Name a copy of the node's keys: no target trusts new ones.");
        }
    }

    /** Going on with other keys would leave a journal that no one set of keys verifies. A head that is merely damaged is the journal's to report. */
    public static void requireSignerOf(Path head, Path keys) {
        String signedBy;
        try {
            signedBy =
                    SignedJWT.parse(Files.readString(head).strip()).getHeader().getKeyID();
        } catch (IOException | ParseException e) {
            return;
        }
        Path key = SiteKey.JOURNAL.current(keys);
        if (!Files.exists(key)
                || !(KeyFormat.JWK.load(key).getKeyID().equals(signedBy) || JournalKeys.inHistory(keys, signedBy))) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "The journal in " + head.getParent() + " was not signed with the keys in " + keys
                            + ", and nothing was changed.",
                    "Give the right --keys, or a new --data.");
        }
    }
}
