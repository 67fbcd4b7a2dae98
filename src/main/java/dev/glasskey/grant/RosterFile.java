package dev.glasskey.grant;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.stream.Collectors;

/** The roster on the node's disk: a whole copy, and a log of the changes since, so that a change costs one line. */
final class RosterFile {
    private static final int SHORTEST_LOG = 200;

    private final Path whole;
    private final Path log;
    private int logged;

    /** Until a whole copy is written, the log may end in a torn line or lack a change. */
    private volatile boolean sound;

    private record Stored(@JsonProperty("memberships") List<Membership> memberships) {}

    RosterFile(Path whole) {
        this.whole = whole;
        this.log = whole.resolveSibling("grants.log");
    }

    Collection<Membership> read() throws IOException {
        var all = new HashMap<Id, Membership>();
        if (Files.exists(whole)) {
            Json.read(Files.readAllBytes(whole), Stored.class).memberships().forEach(each -> all.put(each.id(), each));
        }
        String[] lines = Files.exists(log) ? new String(Files.readAllBytes(log), UTF_8).split("\n", -1) : new String[0];
        // What follows the last newline was never acknowledged.
        for (int at = 0; at < lines.length - 1; at++) {
            Membership change = Json.read(lines[at].getBytes(UTF_8), Membership.class);
            all.merge(change.id(), change, (old, next) -> old.state().isLive() ? next : old);
        }
        return all.values();
    }

    boolean isSound() {
        return sound;
    }

    /** {@code all} already has the changes. */
    void add(List<Membership> changes, Collection<Membership> all) throws IOException {
        if (!sound) {
            write(all);
            return;
        }
        sound = false;
        boolean first = !Files.exists(log);
        try (FileChannel file =
                first ? DurableFiles.createNew(log) : FileChannel.open(log, StandardOpenOption.APPEND)) {
            String lines =
                    changes.stream().map(change -> Json.write(change) + "\n").collect(Collectors.joining());
            DurableFiles.write(file, ByteBuffer.wrap(lines.getBytes(UTF_8)));
            file.force(false);
        }
        if (first) {
            DurableFiles.syncName(log);
        }
        sound = true;
        logged += changes.size();
        if (logged > Math.max(SHORTEST_LOG, all.size())) {
            write(all);
        }
    }

    void write(Collection<Membership> all) throws IOException {
        sound = false;
        byte[] content = Json.write(new Stored(List.copyOf(all))).getBytes(UTF_8);
        DurableFiles.replace(whole, content);
        if (Files.deleteIfExists(log)) {
            DurableFiles.syncName(log);
        }
        logged = 0;
        sound = true;
    }

    /** Says whether there was an older copy. */
    boolean remove() {
        boolean copy = DurableFiles.remove(whole);
        return DurableFiles.remove(log) || copy;
    }
}
