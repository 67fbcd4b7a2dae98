package dev.glasskey.node;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.drill.DrillRunner;
import dev.glasskey.drill.Result;
import dev.glasskey.journal.Alerts;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.site.SiteLoader;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.Closeable;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/**
 * A node with the same site and keys and no database, made for the length of one drill. The real node's database is
 * left alone. The spare's record lies among the imports, where it is verified and shipped like a standby's.
 */
public record SpareNode(Path site, DataDirectory of, InetAddress address, Clock clock) implements DrillRunner.Spare {
    @Override
    public Result with(Function<InetSocketAddress, Result> work) {
        DataDirectory data = of.imported("drills");
        var loader = new SiteLoader(site, of.snapshot(), new PolicyTests());
        try (var node = Node.standby(loader, data, awaitTurn(data), Alerts.inDrill(clock), clock)) {
            node.sweep();
            return work.apply(node.listen(new InetSocketAddress(address, 0)));
        }
    }

    /** A scheduled run and one by hand may want the spare at the same time. */
    private Closeable awaitTurn(DataDirectory data) {
        Instant giveUp = clock.instant().plus(Duration.ofMinutes(5));
        while (true) {
            try {
                return data.lock();
            } catch (Refusal refusal) {
                if (refusal.code() != Code.IN_USE) {
                    throw refusal;
                } else if (clock.instant().isAfter(giveUp)) {
                    throw new Refusal(
                            Code.IN_USE,
                            "Another drill has had the spare node for five minutes.",
                            "Run this one when that has ended.");
                }
                LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
            }
        }
    }
}
