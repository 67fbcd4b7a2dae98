package dev.glasskey.bench;

import dev.glasskey.demo.Sandbox;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.sshd.client.ClientBuilder;
import org.apache.sshd.client.SshClient;
import org.apache.sshd.client.channel.ChannelShell;
import org.apache.sshd.client.config.hosts.HostConfigEntryResolver;
import org.apache.sshd.client.keyverifier.RequiredServerKeyVerifier;
import org.apache.sshd.client.session.ClientSession;
import org.apache.sshd.common.cipher.BuiltinCiphers;
import org.apache.sshd.common.kex.BuiltinDHFactories;
import org.apache.sshd.common.keyprovider.KeyIdentityProvider;
import org.apache.sshd.core.CoreModuleProperties;

/** Many open, recorded terminal sessions, each on a connection of its own: what they cost, and how fast they are cut. */
final class ManySessions {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final int OPENERS = 8;

    private final SshTestbed testbed;
    private final AtomicLong lastCut = new AtomicLong();

    ManySessions(SshTestbed testbed) {
        this.testbed = testbed;
    }

    /** Revokes the grant. */
    void measure(int count, String grant, Report report) throws IOException, InterruptedException {
        ExecutorService openers = Executors.newFixedThreadPool(OPENERS);
        try (SshClient client = client()) {
            long heapBefore = heap();
            var cut = new CountDownLatch(count);
            for (Future<ChannelShell> opened :
                    openers.invokeAll(Collections.<Callable<ChannelShell>>nCopies(count, () -> open(client, cut)))) {
                opened.get();
            }
            double each = (double) (heap() - heapBefore) / count / Sizes.KIB;
            if (cut.getCount() != count) {
                throw new IOException("a session ended before it was cut");
            }
            report.add(
                    "Heap for each of " + count + " open sessions",
                    each,
                    "KiB",
                    300,
                    Map.of("MiB before", (double) heapBefore / Sizes.MIB));
            long start = System.nanoTime();
            testbed.post("bob", "requests/" + grant + "/revoke", "");
            if (!cut.await(PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
                throw new IOException(cut.getCount() + " sessions were not cut");
            }
            report.add(
                    "Revocation to the last of them closed",
                    (double) (lastCut.get() - start) / 1e6,
                    "ms",
                    1000,
                    Map.of());
        } catch (ExecutionException e) {
            throw new IOException(e);
        } finally {
            openers.shutdownNow();
        }
    }

    private SshClient client() {
        SshClient client = SshClient.setUpDefaultClient();
        client.setHostConfigEntryResolver(HostConfigEntryResolver.EMPTY);
        client.setKeyIdentityProvider(KeyIdentityProvider.wrapKeyPairs(testbed.box.key("alice")));
        client.setServerKeyVerifier(
                new RequiredServerKeyVerifier(testbed.box.hostKey().key()));
        client.setKeyExchangeFactories(List.of(ClientBuilder.DH2KEX.apply(BuiltinDHFactories.curve25519)));
        client.setCipherFactories(List.of(BuiltinCiphers.aes128gcm));
        CoreModuleProperties.TCP_NODELAY.set(client, true);
        client.start();
        return client;
    }

    private ChannelShell open(SshClient client, CountDownLatch cut) throws IOException {
        ClientSession session = client.connect("crowd", Sandbox.HERE, testbed.box.sshPort())
                .verify(PATIENCE)
                .getSession();
        session.auth().verify(PATIENCE);
        ChannelShell shell = session.createShellChannel();
        shell.addCloseFutureListener(closed -> {
            lastCut.accumulateAndGet(System.nanoTime(), Math::max);
            cut.countDown();
        });
        shell.open().verify(PATIENCE);
        if (shell.getInvertedOut().readNBytes(IdleCommand.PRINTED).length != IdleCommand.PRINTED) {
            throw new IOException("a session did not start");
        }
        return shell;
    }

    /** The bytes of the node's live objects, after a full collection. */
    private long heap() throws IOException, InterruptedException {
        String histogram = testbed.output(new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                String.valueOf(testbed.node.pid()),
                "GC.class_histogram"));
        return Long.parseLong(histogram.replaceFirst("(?s).*\nTotal +\\d+ +(\\d+).*", "$1"));
    }
}
