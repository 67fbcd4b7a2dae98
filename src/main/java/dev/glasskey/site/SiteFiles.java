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
    static final String POLICY = "policy";
    static final String BASTION = "bastion";
    static final String PANIC_ROOM = "panic-room-config";
    static final String DRILLS = "drills";
    /** In the order in which each may refer to those before it. */
    static final List<String> FOLDERS = List.of(BASTION, PANIC_ROOM, POLICY, DRILLS);

    public static SiteFiles read(Path directory) {
        requireDirectory(directory);
        var problems = new ArrayList<Problem>();
        Site site = Site.EMPTY;
        boolean sound = true;
        for (String name : FOLDERS) {
            site = with(site, Folder.read(directory, name), sound, problems);
            sound &= problems.isEmpty() || !isReferredTo(name);
        }
        return new SiteFiles(site, inOrder(problems));
    }

    /** What a drill needs of the site, which a broken policy is no part of. */
    public Site forDrills() {
        problems.stream()
                .filter(problem -> !problem.file().startsWith(POLICY))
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

    /** The site with one folder read anew. References to the others are checked only if asked. */
    static Site with(Site site, Folder folder, boolean checkReferences, List<Problem> problems) {
        return switch (folder.name()) {
            case BASTION ->
                new Site(site.policy(), FleetReader.read(folder, problems), site.panicRoom(), site.drills());
            case PANIC_ROOM ->
                new Site(site.policy(), site.fleet(), PanicRoomReader.read(folder, problems), site.drills());
            case POLICY ->
                new Site(
                        new PolicyReader(folder, checkReferences ? site.fleet() : null, problems).read(),
                        site.fleet(),
                        site.panicRoom(),
                        site.drills());
            default ->
                new Site(
                        site.policy(),
                        site.fleet(),
                        site.panicRoom(),
                        DrillReader.read(folder, checkReferences ? site : null, problems));
        };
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
