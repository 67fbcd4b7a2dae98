package dev.glasskey.node;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.drill.DrillRunner;
import dev.glasskey.drill.Result;
import dev.glasskey.site.SiteLoader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Clock;
import java.util.function.Function;

/**
 * A node with the same site and keys and no database, made for the length of one drill. The real node's database is
 * left alone. The spare's record lies among the imports, where it is verified and shipped like a standby's.
 */
public record SpareNode(Path site, DataDirectory of, InetAddress address, Clock clock) implements DrillRunner.Spare {
    @Override
    public Result with(Function<InetSocketAddress, Result> work) {
        DataDirectory data = of.imported("drills");
        var loader = new SiteLoader(site, of.snapshot());
        try (var node = new Node(loader, data, data.lock(), clock)) {
            node.sweep();
            return work.apply(node.listen(new InetSocketAddress(address, 0)));
        }
    }
}
