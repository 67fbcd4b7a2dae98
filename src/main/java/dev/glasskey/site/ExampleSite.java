package dev.glasskey.site;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** The example site of the checkout, which travels in the jar. */
public final class ExampleSite {
    static final List<String> FILES = List.of(
            "policy/people.yaml",
            "policy/groups.yaml",
            "policy/rules.yaml",
            "policy/roles.yaml",
            "policy/risk.yaml",
            "policy/tests.yaml",
            "bastion/targets.yaml",
            "bastion/actions.yaml",
            "bastion/settings.yaml",
            "bastion/console.yaml",
            "bastion/glasskey.sshd.conf",
            "bastion/prometheus/rules.yaml",
            "bastion/glasskey.service",
            "bastion/glasskey-standby.service",
            "panic-room-config/rooms.yaml",
            "panic-room-config/responders.yaml",
            "panic-room-config/alerts.yaml",
            "drills/drills.yaml");

    private ExampleSite() {}

    /** Writes nothing where a site already is: the example's people and rules would be merged into it. */
    public static void writeTo(Path directory) throws IOException {
        for (String folder : SiteFiles.FOLDERS) {
            Path path = directory.resolve(folder);
            if (Files.isRegularFile(path) || !DurableFiles.list(path, "").isEmpty()) {
                throw new Refusal(
                        Code.IN_USE, path + " is already there, and nothing was written.", "Choose a new directory.");
            }
        }
        for (String name : FILES) {
            Path file = directory.resolve(name);
            Files.createDirectories(Objects.requireNonNull(file.getParent()));
            try (InputStream in =
                    Objects.requireNonNull(ExampleSite.class.getResourceAsStream("/example-site/" + name), name)) {
                Files.copy(in, file);
            }
        }
    }
}
