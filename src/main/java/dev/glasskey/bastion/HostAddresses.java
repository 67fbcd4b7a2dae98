package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.site.Fleet;
import dev.glasskey.site.Network;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;

/**
 * The targets' addresses, looked up ahead of need and kept on disk, so that they can be reached while DNS is away. An
 * address that is out of date does no harm, because the host key is pinned.
 */
public final class HostAddresses {
    private static final Duration REFRESH = Duration.ofMinutes(5);
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final Duration PATIENCE_WITH_A_COPY = Duration.ofSeconds(1);

    private final Path file;
    private final Map<String, String> known = new ConcurrentHashMap<>();
    private final Map<String, CompletableFuture<InetAddress>> lookups = new ConcurrentHashMap<>();
    private final Set<String> failing = ConcurrentHashMap.newKeySet();
    private final ExecutorService resolvers = Executors.newCachedThreadPool(new DefaultThreadFactory("dns", true));
    private Set<String> refreshedNames = Set.of();
    private Instant refreshedAt = Instant.EPOCH;

    private record Stored(@JsonProperty("addresses") Map<String, String> addresses) {}

    public HostAddresses(Path file) {
        this.file = file;
        try {
            if (Files.exists(file)) {
                known.putAll(Json.read(Files.readAllBytes(file), Stored.class).addresses());
            }
        } catch (IOException e) {
            // They are looked up afresh.
        }
    }

    /** Blocks for as long as DNS is given. */
    public InetAddress of(String host) {
        return Network.address(host)
                .or(() -> lookUp(host))
                .or(() -> Optional.ofNullable(known.get(host)).flatMap(Network::address))
                .orElseThrow(() -> new Refusal(
                        Code.TARGET_UNREACHABLE,
                        "The name " + host + " does not resolve.",
                        "Check the target's 'host', and DNS on the bastion."));
    }

    /** The names that resolved once and do not now. */
    public SortedSet<String> stale() {
        return failing.stream().filter(known::containsKey).collect(Collectors.toCollection(TreeSet::new));
    }

    /** Looks all the names up again if they have changed, or if it is time. One thread calls it. */
    public void refresh(Fleet fleet, Instant now) {
        Set<String> names = fleet.targets().values().stream().map(Target::host).collect(Collectors.toSet());
        if (names.equals(refreshedNames) && now.isBefore(refreshedAt.plus(REFRESH))) {
            return;
        }
        refreshedNames = names;
        refreshedAt = now;
        names.stream().filter(name -> Network.address(name).isEmpty()).forEach(name -> {
            var unused = lookUp(name);
        });
        if (!names.isEmpty()) {
            known.keySet().retainAll(names);
        }
        try {
            if (!known.isEmpty()) {
                DurableFiles.replace(file, Json.write(new Stored(known)).getBytes(UTF_8));
            }
        } catch (IOException e) {
            // They are still known until the node stops.
        }
    }

    /** A lookup that hangs cannot be stopped, so there is at most one for each name. */
    private Optional<InetAddress> lookUp(String host) {
        CompletableFuture<InetAddress> lookup = lookups.compute(
                host,
                (name, running) -> running != null && !running.isDone()
                        ? running
                        : CompletableFuture.supplyAsync(
                                () -> {
                                    try {
                                        return InetAddress.getByName(name);
                                    } catch (UnknownHostException e) {
                                        throw new UncheckedIOException(e);
                                    }
                                },
                                resolvers));
        try {
            InetAddress address = lookup.get(
                    (known.containsKey(host) ? PATIENCE_WITH_A_COPY : PATIENCE).toMillis(), TimeUnit.MILLISECONDS);
            known.put(host, Network.spell(address));
            failing.remove(host);
            return Optional.of(address);
        } catch (ExecutionException | TimeoutException | InterruptedException e) {
            failing.add(host);
            return Optional.empty();
        }
    }
}
