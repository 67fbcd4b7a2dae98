package dev.glasskey.bastion;

import dev.glasskey.approval.Approvals;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.breakglass.Passes;
import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Journal;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.recording.Recordings;
import java.nio.file.Path;
import java.time.Clock;

/** What the bastion is given by the node that it runs in. */
public record Services(
        Snapshots snapshots,
        Journal journal,
        Alerts alerts,
        Approvals approvals,
        Breakglass breakglass,
        Passes passes,
        CertificateAuthority authority,
        Recordings recordings,
        HostAddresses addresses,
        Path spool,
        Clock clock) {}
