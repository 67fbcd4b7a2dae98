package dev.glasskey.verb;

import dev.glasskey.approval.Approvals;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.breakglass.Secrets;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.drill.Drills;
import dev.glasskey.drill.Readiness;
import dev.glasskey.grant.Memberships;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Journal;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.review.Reviews;
import dev.glasskey.signin.AppSessions;
import dev.glasskey.signin.Browsers;
import dev.glasskey.signin.Devices;
import dev.glasskey.signin.SingleSignOn;
import dev.glasskey.token.Tokens;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * All of a full node's services in one record, for the REST API, the web console and the proxy.
 *
 * @param spread waits a moment, and says whether every other node can learn of what was done here
 * @param degraded what does not work now, a sentence each
 */
public record Desk(
        Snapshots snapshots,
        Alerts alerts,
        Approvals approvals,
        Memberships memberships,
        Breakglass breakglass,
        Reviews reviews,
        Secrets secrets,
        Drills drills,
        Readiness readiness,
        Tokens tokens,
        LiveSessions sessions,
        Journal journal,
        Governance governance,
        Browsers browsers,
        AppSessions appSessions,
        SingleSignOn singleSignOn,
        Devices devices,
        Annals annals,
        Supplier<Optional<Cluster>> cluster,
        BooleanSupplier spread,
        Function<Caller, List<String>> degraded) {}
