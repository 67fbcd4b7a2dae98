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

    public static SiteFiles read(Path directory) {
        requireDirectory(directory);
        var problems = new ArrayList<Problem>();
        Fleet fleet = FleetReader.read(Folder.read(directory, BASTION), problems);
        // A broken bastion/ would make every rule look as if it named a missing target.
        Policy policy =
                new PolicyReader(Folder.read(directory, POLICY), problems.isEmpty() ? fleet : null, problems).read();
        PanicRoom panicRoom = PanicRoomReader.read(Folder.read(directory, PANIC_ROOM), problems);
        return new SiteFiles(new Site(policy, fleet, panicRoom), inOrder(problems));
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
