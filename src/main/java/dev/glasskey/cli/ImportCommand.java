package dev.glasskey.cli;

import dev.glasskey.review.Imports;
import dev.glasskey.review.Verification;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = {
            "Verify a stopped standby's journal and recordings, and take them in.",
            "The node may be running. Importing the same standby again adds what is new."
        })
final class ImportCommand extends LocalCommand {
    @Parameters(paramLabel = "DIR", description = "The standby's data directory, or a copy of it.")
    Path from;

    @Mixin
    DataOptions data;

    @Override
    void run(PrintWriter out) throws IOException {
        Verification.Result result = new Imports(data.directory()).take(from);
        out.println("Taken in.");
        VerifyCommand.print(result, out);
    }
}
