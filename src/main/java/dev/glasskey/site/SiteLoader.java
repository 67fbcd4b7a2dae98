package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.data.DurableFiles;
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
import java.util.concurrent.ConcurrentHashMap;
import java.util.logging.Logger;
import java.util.stream.Collectors;

/**
 * Follows a site's files for a running node. Each folder stands alone: a broken one leaves its last good version in
 * force, across restarts too, and does not hold the others back.
 */
public final class SiteLoader {

    private final Path directory;
    private final Path lastGood;
    private final Map<String, Change> latest = new ConcurrentHashMap<>();
    private Site site = Site.EMPTY;
    private String loadedStamp = "";
    private String seenStamp = "";

    /** A new version of a folder. With problems, it was not put in force. */
    public record Change(String folder, String digest, List<Problem> problems) {}

    private record Kept(SortedMap<String, byte[]> files) {}

    public SiteLoader(Path directory, Path lastGood) {
        SiteFiles.requireDirectory(directory);
        this.directory = directory;
        this.lastGood = lastGood;
    }

    public synchronized Site site() {
        return site;
    }

    /** The folders whose files are not the ones in force. */
    public List<Change> broken() {
        return latest.values().stream()
                .filter(change -> !change.problems().isEmpty())
                .toList();
    }

    /** Loads once the files have changed and then stood still for one call, so that half of a push is not taken. */
    public synchronized List<Change> poll() {
        String before = seenStamp;
        seenStamp = stamp();
        return seenStamp.equals(before) && !seenStamp.equals(loadedStamp) && Files.isDirectory(directory)
                ? load()
                : List.of();
    }

    public synchronized List<Change> load() {
        loadedStamp = stamp();
        var changes = new ArrayList<Change>();
        for (String name : SiteFiles.FOLDERS) {
            Folder folder = Folder.read(directory, name);
            var change = new Change(
                    name,
                    folder.digest(),
                    apply(folder, broken().stream().noneMatch(other -> SiteFiles.isReferredTo(other.folder()))));
            Change before = latest.put(name, change);
            if (!change.equals(before)) {
                changes.add(change);
                if (change.problems().isEmpty()) {
                    keep(folder);
                } else if (before == null) {
                    kept(name).ifPresent(old -> apply(old, false));
                }
            }
        }
        return changes;
    }

    private List<Problem> apply(Folder folder, boolean checkReferences) {
        var problems = new ArrayList<Problem>();
        if (folder.isBlank()
                && SiteFiles.isReferredTo(folder.name())
                && kept(folder.name()).filter(old -> !old.isBlank()).isPresent()) {
            problems.add(
                    new Problem(
                            folder.name(),
                            0,
                            "It is missing or empty, as after a failed checkout. If that is meant, leave a file in it with a comment."));
        }
        Site next = SiteFiles.with(site, folder, checkReferences, problems);
        if (problems.isEmpty()) {
            site = next;
        }
        return SiteFiles.inOrder(problems);
    }

    private void keep(Folder folder) {
        Path copy = lastGood.resolve(folder.name() + ".json");
        byte[] content = Json.write(new Kept(folder.files())).getBytes(UTF_8);
        try {
            // A node that starts on a full disk must not lose the copy that it already has.
            if (!Files.exists(copy) || !Arrays.equals(Files.readAllBytes(copy), content)) {
                DurableFiles.replace(copy, content);
            }
        } catch (IOException e) {
            // An older copy could bring back access that this version took away.
            boolean removed = copy.toFile().delete();
            Logger.getLogger(SiteLoader.class.getName())
                    .warning("No copy of " + folder.name() + "/ could be kept: " + Refusal.causeOf(e)
                            + (removed ? "; the older one is removed" : ""));
        }
    }

    private Optional<Folder> kept(String name) {
        try {
            return Optional.of(new Folder(
                    name,
                    Json.read(Files.readAllBytes(lastGood.resolve(name + ".json")), Kept.class)
                            .files(),
                    List.of()));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    private String stamp() {
        return SiteFiles.FOLDERS.stream()
                .map(name -> Folder.stamp(directory, name))
                .collect(Collectors.joining("\n"));
    }
}
