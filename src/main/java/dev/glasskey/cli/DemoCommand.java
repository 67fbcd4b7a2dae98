package dev.glasskey.cli;

import dev.glasskey.demo.Sandbox;
import dev.glasskey.demo.Story;
import java.io.IOException;
import java.io.PrintWriter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "demo", description = "Run the whole story on loopback, then leave the service up to try.")
final class DemoCommand extends LocalCommand {
    @Option(names = "--once", description = "Exit when the story is told.")
    boolean once;

    @Override
    void run(PrintWriter out) throws IOException, InterruptedException {
        try (var sandbox = new Sandbox()) {
            var story = new Story(sandbox, out);
            story.tell();
            if (!once) {
                story.invite();
                sandbox.awaitNode();
            }
        }
    }
}
