package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Locale;
import java.util.Objects;

/** The files of {@code panic-room-config/} that hold one sealed secret each. */
public final class SealedFiles {
    private SealedFiles() {}

    /** Refuses if the name is taken in a file that is not this secret's own, where a second one would break the folder. */
    public static Path placeOf(Path site, String name) {
        SiteFiles.requireDirectory(site);
        String file = "secret-" + YamlValue.name(name).toLowerCase(Locale.ROOT) + ".yaml";
        Folder folder = Folder.read(site, SiteFiles.PANIC_ROOM);
        folder.files().remove(file);
        if (PanicRoomReader.read(folder, new ArrayList<>()).secrets().keySet().stream()
                .anyMatch(name::equalsIgnoreCase)) {
            throw new Refusal(
                    Code.IN_USE,
                    "Another file than " + file + " already has the secret " + name + ".",
                    "Take it out of that file first.");
        }
        return site.resolve(SiteFiles.PANIC_ROOM).resolve(file);
    }

    public static void write(Path file, String name, String sealed) throws IOException {
        Files.createDirectories(Objects.requireNonNull(file.getParent()));
        DurableFiles.replace(
                file,
                ("# Written by `glasskey seal`. Only this site's nodes can open it.\nsecrets:\n  \"" + name + "\": "
                                + sealed + "\n")
                        .getBytes(UTF_8));
        // The node may run under another account.
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r--r--"));
    }
}
