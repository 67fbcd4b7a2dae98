package dev.glasskey.rig;

import dev.glasskey.data.DurableFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/** The archive that the build made, unpacked outside the checkout, read-only, under a path with a space in it. */
public record UnpackedArchive(Path home) {
    public static final String VERSION =
            Call.unchecked(() -> Files.readString(Path.of("pom.xml"))).replaceFirst("(?s).*?<version>([^<]+).*", "$1");
    private static UnpackedArchive shared;

    /** For the tests that leave it as it is. */
    public static synchronized UnpackedArchive shared() {
        if (shared == null) {
            shared = anew(Rig.shared());
            Rig.shared().run("chmod", "-R", "a-w", shared.home).ok();
        }
        return shared;
    }

    public static UnpackedArchive anew(Rig rig) {
        Path parent = readableDirectory(rig);
        Path archive = Path.of("target/glasskey-" + VERSION + ".tar.gz").toAbsolutePath();
        rig.run("tar", "-xzpf", archive, "-C", parent).ok();
        return new UnpackedArchive(parent.resolve("glasskey-" + VERSION));
    }

    /** One that any account can enter, unlike the rig's own. It goes when the rig does. */
    public static Path readableDirectory(Rig rig) {
        Path directory = Call.unchecked(() -> Files.setPosixFilePermissions(
                Files.createTempDirectory("glasskey at home "), PosixFilePermissions.fromString("rwxr-xr-x")));
        rig.box.own(() -> {
            rig.run("chmod", "-R", "u+w", directory).ok();
            DurableFiles.deleteTree(directory);
        });
        return directory;
    }

    public Path launcher() {
        return home.resolve("glasskey");
    }
}
