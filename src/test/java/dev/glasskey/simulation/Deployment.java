package dev.glasskey.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.ChainCheck;
import dev.glasskey.review.PromiseCheck;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.ManualClock;
import dev.glasskey.rig.MemoryDatabase;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** One to three nodes with their site, database, disks and clock, and the faults that befall them. */
final class Deployment implements AutoCloseable {
    private static final ExecutorService CLIENTS =
            Executors.newCachedThreadPool(new DefaultThreadFactory("client", true));

    final Model model;
    private final Path directory;
    private final ManualClock clock = new ManualClock();
    private final SimulatedNode.Surroundings around;
    private final SimulatedNode[] nodes;
    private SiteVersion files = new SiteVersion(SiteVersion.People.ALL, SiteVersion.Rooms.USUAL);
    private int pushes;

    Deployment(Path directory, SimulatedNode.Keys keys, int count) throws IOException {
        this.directory = directory;
        model = new Model(count);
        nodes = new SimulatedNode[count];
        around =
                new SimulatedNode.Surroundings(directory.resolve("site"), keys, new MemoryDatabase(), clock, count > 1);
        files.write(around.site(), pushes);
        for (int index = 0; index < count; index++) {
            start(index);
        }
        settle();
    }

    /** Starts it if it is down. */
    SimulatedNode node(int index) throws IOException {
        if (nodes[index] == null) {
            start(index);
            settle();
        }
        return nodes[index];
    }

    List<SimulatedNode> running() {
        return Arrays.stream(nodes).filter(Objects::nonNull).toList();
    }

    boolean isRunning(SimulatedNode node) {
        return running().contains(node);
    }

    private void start(int index) throws IOException {
        nodes[index] = new SimulatedNode(index, new FaultyDisk(dataOf(index), model.disks[index]), around);
        model.running[index] = true;
    }

    private Path dataOf(int index) {
        return directory.resolve("node-" + index);
    }

    /** A machine whose disk hung is well after its restart. A full disk stays full. */
    void crash(SimulatedNode node) {
        node.crash();
        nodes[node.index] = null;
        model.crash(node.index);
        if (model.disks[node.index] == FaultyDisk.State.HUNG) {
            model.disks[node.index] = FaultyDisk.State.WELL;
        }
    }

    void diskBecomes(SimulatedNode node, FaultyDisk.State state) {
        node.diskBecomes(state);
        model.disks[node.index] = state;
    }

    void databaseBecomes(boolean up) {
        around.database().setUp(up);
        model.databaseUp = up;
    }

    void stepClock(Duration by) {
        clock.advance(by);
        model.now = clock.instant();
        model.latest = Collections.max(List.of(model.latest, model.now));
    }

    void push(SiteVersion version) throws IOException {
        files = version;
        files.write(around.site(), ++pushes);
        for (SimulatedNode node : running()) {
            SiteVersion.People before =
                    SiteVersion.inForce(node.snapshots.site()).people();
            node.site.load();
            SiteVersion after = SiteVersion.inForce(node.snapshots.site());
            assertThat(after)
                    .as("the site in force at node %d", node.index)
                    .isEqualTo(new SiteVersion(
                            version.people() == SiteVersion.People.BROKEN ? before : version.people(),
                            version.rooms()));
        }
    }

    /** For what may wait for another node's answer. */
    <T> T whileExchanging(Supplier<T> work) {
        if (!around.clustered()) {
            return work.get();
        }
        CompletableFuture<T> result = CompletableFuture.supplyAsync(work, CLIENTS);
        while (!result.isDone()) {
            LockSupport.parkNanos(100_000);
            exchange();
        }
        return Call.unchecked(() -> Disk.resultOf(result));
    }

    /** Lets the nodes do their jobs and tell each other all that they can. */
    void settle() {
        exchange();
        do {
            List<SimulatedNode> all = running();
            all.forEach(node -> node.sweep(node.equals(all.get(0)) && (model.databaseUp || !around.clustered())));
        } while (exchange());
        model.settle();
        running()
                .forEach(node -> assertThat(node.disk.blockedCaller())
                        .as("what waited for a hung disk")
                        .isEmpty());
    }

    private boolean exchange() {
        boolean any = false;
        for (boolean heard = true; heard; any |= heard) {
            heard = false;
            for (SimulatedNode node : running()) {
                heard |= node.exchange();
            }
        }
        return any;
    }

    /** Stops the nodes in order, and holds each journal against its chain and against the promises. */
    PromiseCheck.Result verifyJournals() throws IOException {
        for (int index = 0; index < nodes.length; index++) {
            diskBecomes(node(index), FaultyDisk.State.WELL);
        }
        running().forEach(node -> node.journal.close());
        var check = new PromiseCheck(new DataDirectory(dataOf(0)));
        for (int index = 0; index < nodes.length; index++) {
            new ChainCheck(
                            new DataDirectory(dataOf(index)).journal(),
                            around.keys().journal().verifier())
                    .run(check);
        }
        return check.result();
    }

    @Override
    public void close() throws IOException {
        for (SimulatedNode node : running()) {
            node.disk.become(FaultyDisk.State.DEAD);
            node.journal.close();
        }
        DurableFiles.deleteTree(directory);
    }
}
