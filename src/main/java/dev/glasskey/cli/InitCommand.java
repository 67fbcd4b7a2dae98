package dev.glasskey.cli;

import dev.glasskey.site.ExampleSite;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "init", description = "Write a starter site, commented to learn from.")
final class InitCommand extends LocalCommand {
    @Parameters(paramLabel = "DIR", description = "Where to write it. No file there is overwritten.")
    Path directory;

    @Override
    void run(PrintWriter out) throws IOException {
        ExampleSite.writeTo(directory);
        out.println("Wrote a starter site to " + directory
                + ". Put in your own people, targets, rooms and responders, then run:");
        out.println("  glasskey check --site " + directory);
    }
}
