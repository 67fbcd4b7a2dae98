package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.WriteBehind;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.logging.Logger;

/** What has been rolled back. Each folder stays so, across restarts too, until files that it has not seen are loaded. */
final class RollbackPins {
    private final Path file;
    private final Copies copies;
    private final WriteBehind writes;
    private final Map<String, Pin> pins = new ConcurrentHashMap<>();

    /** Digests: while the files are one of {@code over}, {@code to} stands in for them. */
    private record Pin(
            @JsonProperty("over") Set<String> over,
            @JsonProperty("to") String to) {}

    private record Stored(@JsonProperty("pins") Map<String, Pin> pins) {}

    RollbackPins(Path file, Copies copies, Disk disk) {
        this.writes = new WriteBehind(disk);
        this.file = file;
        this.copies = copies;
        try {
            if (Files.exists(file)) {
                pins.putAll(Json.read(Files.readAllBytes(file), Stored.class).pins());
            }
        } catch (IOException e) {
            warn("is forgotten", e);
        }
    }

    Set<String> folders() {
        return Set.copyOf(pins.keySet());
    }

    /** What was in force is set aside too: the files may be that version again once an error is taken out of them. */
    void set(Folder files, String inForce, String to) {
        var over = new HashSet<>(List.of(files.digest(), inForce));
        Optional.ofNullable(pins.remove(files.name())).ifPresent(earlier -> over.addAll(earlier.over()));
        over.remove(to);
        if (!files.digest().equals(to) || !files.unreadable().isEmpty()) {
            pins.put(files.name(), new Pin(over, to));
        }
        save();
    }

    /** The folder that counts in place of these files. */
    Folder standIn(Folder files) {
        Pin pin = pins.get(files.name());
        if (pin == null
                || !(pin.over().contains(files.digest()) || !files.unreadable().isEmpty())) {
            return files;
        }
        try {
            return copies.version(files.name(), pin.to());
        } catch (Refusal gone) {
            return new Folder(
                    files.name(),
                    files.files(),
                    List.of(new Problem(files.name(), 0, "It is rolled back. " + gone.why())));
        }
    }

    /** The files themselves are in force again. */
    void lift(String folder) {
        if (pins.remove(folder) != null) {
            save();
        }
    }

    private void save() {
        writes.submit(() -> {
            try {
                DurableFiles.replace(file, Json.write(new Stored(pins)).getBytes(UTF_8));
            } catch (IOException e) {
                warn("will not outlive a restart", e);
            }
        });
    }

    private static void warn(String what, IOException cause) {
        Logger.getLogger(RollbackPins.class.getName()).warning("The rollback " + what + ": " + Refusal.causeOf(cause));
    }
}
