package dev.glasskey.proxy;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Trust;
import dev.glasskey.site.App;
import dev.glasskey.site.Network;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A request that may go on.
 *
 * @param holder absent on a public path
 */
record AuthorizedRequest(
        ProxyRequest asked,
        App app,
        boolean secure,
        @Nullable Holder holder,
        @Nullable String assertion) {
    /** There is an access for each thing that the request may mean, with the usual one first. */
    record Holder(Credentials.Authenticated proof, List<Access> accesses, Decision decision, Trust trust) {
        Access access() {
            return accesses.get(0);
        }
    }

    boolean needsPeer() {
        return holder != null && holder.decision().needsPeer() && asked.changesThings();
    }

    boolean isBreakglass() {
        return holder != null && holder.decision() instanceof Decision.Breakglass;
    }

    /** Who, on which device, and by which rule. */
    Event event(Kind kind) {
        return holder == null
                ? new Event(kind)
                        .with(Field.ADDRESS, Network.spell(asked.address()))
                        .with(Field.TARGET, app.name())
                        .with(Field.MODE, "public")
                : holder.decision()
                        .explain(holder.trust().describe(holder.access().event(kind)));
    }
}
