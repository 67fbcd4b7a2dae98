package dev.glasskey.rig;

import dev.glasskey.data.DurableFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Runs servers that refuse root, or treat it differently, under an ordinary account when the tests run as root. */
public final class Unprivileged {
    public static final boolean ROOT = Rig.LOGIN.equals("root");
    static final String ACCOUNT = ROOT ? "postgres" : Rig.LOGIN;

    private Unprivileged() {}

    public static List<String> line(List<String> line) {
        return ROOT
                ? Stream.concat(
                                Stream.of("setpriv", "--reuid", ACCOUNT, "--regid", ACCOUNT, "--clear-groups"),
                                line.stream())
                        .toList()
                : line;
    }

    static Path directory(Rig rig) {
        Path directory = handOver(Call.unchecked(() -> Files.createTempDirectory("glasskey-unprivileged-")));
        rig.box.own(() -> DurableFiles.deleteTree(directory));
        return directory;
    }

    static Path handOver(Path path) {
        return Call.unchecked(() -> Files.setOwner(
                path, path.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName(ACCOUNT)));
    }
}
