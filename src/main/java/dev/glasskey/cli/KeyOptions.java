package dev.glasskey.cli;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where the site's keys are, for a command that may run away from any node. */
final class KeyOptions {
    @Option(
            names = "--data",
            paramLabel = "DIR",
            description = "A node's own directory, for its keys. Or GLASSKEY_DATA.")
    @Nullable
    Path data;

    @Option(
            names = "--keys",
            paramLabel = "DIR",
            description = "The site's keys, if they are kept apart. Or GLASSKEY_KEYS.")
    @Nullable
    Path keys;

    Optional<Path> find() {
        return Optional.ofNullable(keys)
                .or(() -> Optional.ofNullable(data).map(root -> new DataDirectory(root).keys()));
    }

    Path require() {
        return find().orElseThrow(
                        () -> new Refusal(Code.USAGE, "The site's keys are needed.", "Give --data or --keys."));
    }
}
