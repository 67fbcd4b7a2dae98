package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** A site as its files are now, with all that is wrong in them. A site with problems is not to be used. */
public record SiteFiles(Site site, List<Problem> problems) {
    public static final String POLICY = "policy";
    public static final String BASTION = "bastion";
    public static final String PANIC_ROOM = "panic-room-config";
    static final String DRILLS = "drills";
    static final String SHADOW = "shadow";

    /** In the order in which each may refer to those before it. */
    static final List<String> FOLDERS = List.of(BASTION, PANIC_ROOM, POLICY, DRILLS, SHADOW);

    /** Reads the files alone, and runs no policy test. */
    public static SiteFiles read(Path directory) {
        requireDirectory(directory);
        var problems = new ArrayList<Problem>();
        Site site = Site.EMPTY;
        boolean sound = true;
        Folder policy = Folder.read(directory, POLICY);
        for (String name : FOLDERS) {
            site = with(site, name.equals(POLICY) ? policy : Folder.read(directory, name), policy, sound, problems);
            sound &= problems.isEmpty() || !isReferredTo(name);
        }
        return new SiteFiles(site, inOrder(problems));
    }

    /** With what a node would also find before it put the site in force. */
    public SiteFiles vetted(Vetting vetting) {
        if (!problems.isEmpty()) {
            return this;
        }
        var faults = new ArrayList<>(vetting.faults(site));
        if (faults.isEmpty()) {
            faults.addAll(faultsOfShadow(site, vetting));
        }
        return new SiteFiles(site, inOrder(faults));
    }

    static List<Problem> faultsOfShadow(Site site, Vetting vetting) {
        return site.promoted().stream()
                .flatMap(trial -> vetting.faults(trial).stream())
                .map(fault -> new Problem(fault.file(), fault.line(), "With shadow/: " + fault.message()))
                .toList();
    }

    /** What a drill needs of the site, which a broken policy is no part of. */
    public Site forDrills() {
        problems.stream()
                .filter(problem ->
                        !problem.file().startsWith(POLICY) && !problem.file().startsWith(SHADOW))
                .findFirst()
                .ifPresent(problem -> {
                    throw new Refusal(Code.BAD_SITE, problem.toString(), "`glasskey check` lists all that is wrong.");
                });
        return site;
    }

    /** A broken one of these would make every reference to it look as if it dangled. */
    static boolean isReferredTo(String folder) {
        return folder.equals(BASTION) || folder.equals(PANIC_ROOM);
    }

    /** The site with one folder read anew. References to the others are checked only if asked. The shadow is laid over {@code policy}. */
    static Site with(Site site, Folder folder, Folder policy, boolean checkReferences, List<Problem> problems) {
        Fleet fleet = checkReferences ? site.fleet() : null;
        String name = folder.name();
        Policy shadow = site.shadow();
        if (name.equals(SHADOW)) {
            shadow = folder.files().isEmpty() && folder.unreadable().isEmpty()
                    ? null
                    : new PolicyReader(folder.over(policy), fleet, problems).read();
        }
        return new Site(
                name.equals(POLICY) ? new PolicyReader(folder, fleet, problems).read() : site.policy(),
                name.equals(BASTION) ? FleetReader.read(folder, problems) : site.fleet(),
                name.equals(PANIC_ROOM) ? PanicRoomReader.read(folder, problems) : site.panicRoom(),
                name.equals(DRILLS) ? DrillReader.read(folder, checkReferences ? site : null, problems) : site.drills(),
                shadow);
    }

    static void requireDirectory(Path directory) {
        if (!Files.isDirectory(directory)) {
            throw new Refusal(
                    Code.BAD_SITE,
                    "The site " + directory + " is not a directory.",
                    "`glasskey init DIR` writes a starter site.");
        }
    }

    static List<Problem> inOrder(List<Problem> problems) {
        return problems.stream()
                .distinct()
                .sorted(Comparator.comparing(Problem::file).thenComparing(Problem::line))
                .toList();
    }
}
