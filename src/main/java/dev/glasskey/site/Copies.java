package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.WriteBehind;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.logging.Logger;

/** The node's copies of site folders: the last good one of each, and every one that was ever in force, by its digest. */
public final class Copies {
    private final Path directory;
    private final WriteBehind writes;

    private record Stored(@JsonProperty("files") SortedMap<String, byte[]> files) {}

    public Copies(Path directory) {
        this(directory, Disk.REAL);
    }

    Copies(Path directory, Disk disk) {
        this.directory = directory;
        this.writes = new WriteBehind(disk);
    }

    void keep(Folder folder) {
        writes.submit(() -> write(folder));
    }

    private void write(Folder folder) {
        Path copy = directory.resolve(folder.name() + ".json");
        byte[] content = Json.write(new Stored(folder.files())).getBytes(UTF_8);
        try {
            // A node that starts on a full disk must not lose the copy that it already has.
            if (!Files.exists(copy) || !Arrays.equals(Files.readAllBytes(copy), content)) {
                DurableFiles.replace(copy, content);
            }
        } catch (IOException e) {
            // An older copy could bring back access that this version took away.
            warn(folder, e, DurableFiles.remove(copy) ? "; the older one is removed" : "");
        }
        try {
            if (!folder.files().isEmpty() && !Files.exists(placeOf(folder.digest()))) {
                DurableFiles.replace(placeOf(folder.digest()), content);
            }
        } catch (IOException e) {
            warn(folder, e, "; there will be no going back to it");
        }
    }

    private static void warn(Folder folder, IOException cause, String outcome) {
        Logger.getLogger(Copies.class.getName())
                .warning("No copy of " + folder.name() + "/ could be kept: " + Refusal.causeOf(cause) + outcome);
    }

    Optional<Folder> lastGood(String name) {
        return read(name, directory.resolve(name + ".json"));
    }

    /** Refuses unless the copy is there, and is what its digest says. */
    Folder version(String name, String digest) {
        return read(name, placeOf(digest))
                .or(() -> Optional.of(new Folder(name, new TreeMap<>(), List.of())))
                .filter(folder -> folder.digest().equals(digest))
                .orElseThrow(() -> new Refusal(
                        Code.BAD_DATA,
                        "This node has no sound copy of " + name + "/ with the digest " + digest + ".",
                        ""));
    }

    /** The policy, the fleet and the panic room as they were with these digests, by folder. */
    public Site site(Map<String, String> digests) {
        Site site = Site.EMPTY;
        for (String name : List.of(SiteFiles.BASTION, SiteFiles.PANIC_ROOM, SiteFiles.POLICY)) {
            String digest = digests.get(name);
            if (digest != null) {
                Folder folder = version(name, digest);
                site = SiteFiles.with(site, folder, folder, false, new ArrayList<>());
            }
        }
        return site;
    }

    private Path placeOf(String digest) {
        return directory.resolve("versions").resolve(digest + ".json");
    }

    private static Optional<Folder> read(String name, Path file) {
        try {
            return Optional.of(new Folder(
                    name, Json.read(Files.readAllBytes(file), Stored.class).files(), List.of()));
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
