package dev.glasskey.site;

import dev.glasskey.data.Disk;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/**
 * Follows a site's files for a running node. A broken folder leaves its last good version in force, across restarts
 * too. It does not hold the others back, so that breakglass can be mended while the policy is broken.
 */
public final class SiteLoader {
    private final Path directory;
    private final Copies copies;
    private final RollbackPins pins;
    private final Vetting vetting;
    private final Map<String, Change> latest = new ConcurrentHashMap<>();
    private final Map<String, Folder> inForce = new ConcurrentHashMap<>();
    private volatile Site site = Site.EMPTY;
    private String loadedStamp = "";
    private String seenStamp = "";

    /** A new version of a folder. With problems, it was not put in force. */
    public record Change(String folder, String digest, List<Problem> problems) {}

    public SiteLoader(Path directory, Path lastGood, Vetting vetting) {
        this(directory, lastGood, vetting, Disk.REAL);
    }

    public SiteLoader(Path directory, Path lastGood, Vetting vetting, Disk disk) {
        SiteFiles.requireDirectory(directory);
        this.directory = directory;
        this.copies = new Copies(lastGood, disk);
        this.pins = new RollbackPins(lastGood.resolve("rollback.json"), copies, disk);
        this.vetting = vetting;
    }

    public Path directory() {
        return directory;
    }

    public Site site() {
        return site;
    }

    /** Of the version of this folder that is in force. */
    public Optional<String> digestOf(String folder) {
        return Optional.ofNullable(inForce.get(folder)).map(Folder::digest);
    }

    /** The folders whose files have errors. */
    public List<Change> broken() {
        return latest.values().stream()
                .filter(change -> !change.problems().isEmpty())
                .toList();
    }

    public Set<String> rolledBack() {
        return pins.folders();
    }

    /** Loads once the files have changed and then stood still for one call, so that half of a push is not taken. */
    public synchronized List<Change> poll() {
        String before = seenStamp;
        seenStamp = stamp();
        if (!seenStamp.equals(before) || seenStamp.equals(loadedStamp) || !Files.isDirectory(directory)) {
            return List.of();
        }
        Map<String, Folder> files = read();
        // A link that was swapped meanwhile would leave some files from either side of the push.
        if (!stamp().equals(seenStamp)) {
            return List.of();
        }
        loadedStamp = seenStamp;
        return take(files);
    }

    public synchronized List<Change> load() {
        loadedStamp = stamp();
        return take(read());
    }

    /** Puts earlier versions in force, by folder. {@code first} runs once they are known to be sound, and may refuse. */
    public synchronized List<Change> rollBack(Map<String, String> digests, Runnable first) {
        digests.forEach(copies::version);
        var all = new HashMap<>(digests);
        digestOf(SiteFiles.PANIC_ROOM).ifPresent(digest -> all.put(SiteFiles.PANIC_ROOM, digest));
        vetting.faults(copies.site(all)).stream().findFirst().ifPresent(fault -> {
            throw new Refusal(Code.BAD_SITE, "That version does not pass its checks: " + fault, "Choose another.");
        });
        first.run();
        Map<String, Folder> files = read();
        digests.forEach((name, digest) ->
                pins.set(Objects.requireNonNull(files.get(name)), digestOf(name).orElse(""), digest));
        return take(files);
    }

    private Map<String, Folder> read() {
        var files = new LinkedHashMap<String, Folder>();
        SiteFiles.FOLDERS.forEach(name -> files.put(name, Folder.read(directory, name)));
        return files;
    }

    private List<Change> take(Map<String, Folder> files) {
        Map<String, Change> before = Map.copyOf(latest);
        Fleet earlierFleet = site.fleet();
        Optional<Folder> earlierBastion = Optional.ofNullable(inForce.get(SiteFiles.BASTION));
        boolean groundMoved = false;
        for (Folder found : files.values()) {
            Folder folder = pins.standIn(found);
            String name = folder.name();
            boolean same = folder.unreadable().isEmpty()
                    && new Change(name, folder.digest(), List.of()).equals(before.get(name));
            if (!same || (groundMoved && !SiteFiles.isReferredTo(name))) {
                offer(folder);
                groundMoved = true;
            }
            if (name.equals(SiteFiles.POLICY) && isBroken(name) && !isBroken(SiteFiles.BASTION)) {
                holdBackFleet(earlierBastion, earlierFleet);
            }
        }
        files.values().stream()
                .filter(found -> found.unreadable().isEmpty()
                        && !isBroken(found.name())
                        && digestOf(found.name()).equals(Optional.of(found.digest())))
                .forEach(found -> pins.lift(found.name()));
        List<Change> changes = SiteFiles.FOLDERS.stream()
                .map(name -> Objects.requireNonNull(latest.get(name)))
                .filter(change -> !change.equals(before.get(change.folder())))
                .toList();
        changes.stream()
                .filter(change -> change.problems().isEmpty())
                .forEach(change -> copies.keep(Objects.requireNonNull(inForce.get(change.folder()))));
        return changes;
    }

    private void offer(Folder folder) {
        String name = folder.name();
        var problems = new ArrayList<Problem>();
        if (folder.isBlank()
                && (SiteFiles.isReferredTo(name) || name.equals(SiteFiles.POLICY))
                && copies.lastGood(name).filter(old -> !old.isBlank()).isPresent()) {
            problems.add(
                    new Problem(
                            name,
                            0,
                            "It is missing or empty, as after a failed checkout. If that is meant, leave a file in it with a comment."));
        }
        Site next = with(folder, !isBroken(SiteFiles.BASTION) && !isBroken(SiteFiles.PANIC_ROOM), problems);
        if (problems.isEmpty() && name.equals(SiteFiles.POLICY)) {
            problems.addAll(vetting.faults(next));
        } else if (problems.isEmpty() && name.equals(SiteFiles.SHADOW)) {
            problems.addAll(SiteFiles.faultsOfShadow(next, vetting));
        }
        if (problems.isEmpty()) {
            adopt(folder, next);
        } else if (!latest.containsKey(name)) {
            copies.lastGood(name).ifPresent(this::restore);
        }
        latest.put(name, new Change(name, folder.digest(), SiteFiles.inOrder(problems)));
    }

    /** A new label or action can widen what the last good policy gives, so that policy's tests have a say in it. */
    private void holdBackFleet(Optional<Folder> earlier, Fleet earlierFleet) {
        String digest = digestOf(SiteFiles.BASTION).orElse("");
        Optional<Folder> fallback = earlier.or(() -> copies.lastGood(SiteFiles.BASTION))
                .filter(old -> !old.digest().equals(digest));
        List<Problem> widenings = fallback.isEmpty() ? List.of() : vetting.widenings(site);
        if (!widenings.isEmpty()) {
            if (earlier.isPresent()) {
                adopt(earlier.get(), site.with(earlierFleet));
            } else {
                restore(fallback.get());
            }
            latest.put(SiteFiles.BASTION, new Change(SiteFiles.BASTION, digest, SiteFiles.inOrder(widenings)));
        }
    }

    private void restore(Folder old) {
        var problems = new ArrayList<Problem>();
        Site next = with(old, false, problems);
        if (problems.isEmpty()) {
            adopt(old, next);
        }
    }

    private Site with(Folder folder, boolean checkReferences, List<Problem> problems) {
        return SiteFiles.with(site, folder, inForce.getOrDefault(SiteFiles.POLICY, folder), checkReferences, problems);
    }

    private void adopt(Folder folder, Site next) {
        inForce.put(folder.name(), folder);
        site = next;
    }

    private boolean isBroken(String folder) {
        Change change = latest.get(folder);
        return change != null && !change.problems().isEmpty();
    }

    private String stamp() {
        return SiteFiles.FOLDERS.stream()
                .map(name -> Folder.stamp(directory, name))
                .collect(Collectors.joining("\n"));
    }
}
