package dev.glasskey.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.drill.DrillRunner;
import dev.glasskey.drill.JunitReport;
import dev.glasskey.drill.Result;
import dev.glasskey.node.SpareNode;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Table;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "drill",
        description = "Prove that the emergency path works.",
        synopsisSubcommandLabel = "ACTION",
        subcommands = DrillCommand.RunOne.class)
final class DrillCommand {
    @Command(
            name = "run",
            description = {
                "Run a drill against a node now. A human drill is assigned.",
                "It exits with 0 if every step passed, 1 if one failed, and 3 if one could not be tried."
            })
    static final class RunOne extends LocalCommand {
        private static final int INCOMPLETE = 3;

        @Parameters(paramLabel = "NAME", description = "A scenario in drills/.")
        String name;

        @Option(names = "--site", paramLabel = "DIR", required = true, description = "The site. Or GLASSKEY_SITE.")
        Path directory;

        @Mixin
        KeyOptions keys;

        @Option(
                names = "--ssh",
                paramLabel = "HOST:PORT",
                defaultValue = NodeOptions.USUAL_SSH,
                description = "The node. By default ${DEFAULT-VALUE}. Or GLASSKEY_SSH.")
        String ssh;

        @Option(names = "--in-room", description = "This machine is in the room: fail if the node does not think so.")
        boolean inRoom;

        @Option(names = "--json", description = "Print the result as JSON.")
        boolean json;

        @Option(names = "--junit", paramLabel = "FILE", description = "Also write the result there as JUnit XML.")
        @Nullable
        Path junit;

        @Override
        void run(PrintWriter out) throws IOException {
            Site site = SiteFiles.read(directory).forDrills();
            Drill drill = Optional.ofNullable(site.drills().get(name))
                    .orElseThrow(() -> new Refusal(
                            Code.NOT_FOUND,
                            "There is no drill " + Visible.quoted(name) + ".",
                            Spelling.suggest(name, site.drills().keySet(), "Scenarios are in drills/.")));
            InetSocketAddress node = Addresses.parse("--ssh", ssh);
            Clock clock = Clock.systemUTC();
            SpareNode spare = keys.data == null || inRoom
                    ? null
                    : new SpareNode(directory, new DataDirectory(keys.data, keys.require()), node.getAddress(), clock);
            var runner = new DrillRunner(node, keys.require(), spare, clock);
            if (drill.human()) {
                JsonNode assignment = runner.assign(drill);
                out.println(
                        json
                                ? Json.write(assignment)
                                : Visible.of(assignment.path("responder").asText() + " has the drill, due at "
                                        + assignment.path("due").asText() + ". "
                                        + assignment.path("instructions").asText()));
                return;
            }
            Result result = runner.report(runner.run(drill, site, inRoom));
            out.print(json ? Json.write(result) + "\n" : text(result));

            if (junit != null) {
                Files.writeString(junit, JunitReport.of(result));
            }
            status = result.outcome() == Result.Outcome.PASSED
                    ? 0
                    : result.outcome() == Result.Outcome.FAILED ? 1 : INCOMPLETE;
        }

        private static String text(Result result) {
            var table = new Table();
            for (Result.Step step : result.steps()) {
                table.row(
                        step.outcome() == Result.Outcome.FAILED
                                ? "FAILED"
                                : step.outcome().toString().replace('_', ' '),
                        step.name(),
                        step.detail());
                if (step.cure() != null) {
                    table.row("", "", step.cure());
                }
            }
            return table + "The drill " + result.drill() + ": " + result.outcome() + ".\n";
        }
    }
}
