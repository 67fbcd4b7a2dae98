package dev.glasskey.cli;

import dev.glasskey.data.DataDirectory;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a node's data and keys are. */
final class DataOptions {
    @Option(
            names = "--data",
            paramLabel = "DIR",
            required = true,
            description = "The node's own directory. Or GLASSKEY_DATA.")
    Path data;

    @Option(
            names = "--keys",
            paramLabel = "DIR",
            description =
                    "The site's keys, which its nodes share. By default keys/ in the data directory. Or GLASSKEY_KEYS.")
    @Nullable
    Path keys;

    DataDirectory directory() {
        return keys == null ? new DataDirectory(data) : new DataDirectory(data, keys);
    }
}
