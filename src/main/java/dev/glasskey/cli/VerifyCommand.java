package dev.glasskey.cli;

import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.ChainCheck;
import dev.glasskey.recording.RecordingCheck;
import dev.glasskey.recording.Recordings;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "verify",
        description = {
            "Check the journal's chain and checkpoints, and the recordings.",
            "It exits with 1 and names the first bad record."
        })
final class VerifyCommand extends LocalCommand {
    @Mixin
    DataOptions data;

    @Option(
            names = "--checkpoint",
            paramLabel = "FILE",
            description =
                    "A copy of journal/head.jws, or of checkpoint records, that was kept elsewhere. It proves that nothing before it was cut off.")
    List<Path> checkpoints = List.of();

    @Override
    void run(PrintWriter out) throws IOException {
        DataDirectory directory = data.directory();
        var recordings = new RecordingCheck(new Recordings(directory.recordings()));
        var chain = new ChainCheck(directory.journal(), Verifier.forJournal(directory.keys()));
        for (Path checkpoint : checkpoints) {
            chain.reaching(checkpoint);
        }
        ChainCheck.Result result = chain.run(recordings);
        out.printf(
                "The journal is intact. Records: %d, signed checkpoints: %d, recordings: %d.%n",
                result.records(), result.checkpoints(), recordings.finish());
        if (result.unsigned() > 0) {
            out.printf("Records after the last checkpoint, chained but not yet signed: %d.%n", result.unsigned());
        }
        if (result.tornTail()) {
            out.println(
                    "The last line is unfinished: the node is writing it, or crashed while it did and will repair it when it starts.");
        }
    }
}
