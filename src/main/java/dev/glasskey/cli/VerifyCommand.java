package dev.glasskey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.journal.ChainCheck;
import dev.glasskey.review.Verification;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "verify",
        description = {
            "Check the journal's chain and checkpoints, the recordings, and the imports.",
            "It exits with 1 and names the first bad record."
        })
final class VerifyCommand extends LocalCommand {
    private static final int LARGEST = Sizes.MIB;

    @Mixin
    DataOptions data;

    @Option(
            names = "--checkpoint",
            paramLabel = "FILE",
            description =
                    "A copy of journal/head.jws, or of checkpoint records or alerts, that was kept elsewhere. It proves that nothing before it was cut off.")
    List<Path> checkpoints = List.of();

    @Override
    void run(PrintWriter out) throws IOException {
        var kept = new HashMap<String, String>();
        for (Path file : checkpoints) {
            try (InputStream in = Files.newInputStream(file)) {
                byte[] content = in.readNBytes(LARGEST + 1);
                if (content.length > LARGEST) {
                    throw new Refusal(
                            Code.TOO_LARGE,
                            file + " is larger than " + Sizes.format(LARGEST) + ".",
                            "The newest checkpoint in it is enough.");
                }
                // Without its NULs, UTF-16 reads as the ASCII that a JWS is.
                kept.put(file.toString(), new String(content, UTF_8).replace("\0", ""));
            }
        }
        print(Verification.ofAll(data.directory(), kept), out);
    }

    static void print(Verification.Result result, PrintWriter out) {
        ChainCheck.Result chain = result.chain();
        out.printf(
                "The journal is intact. Records: %d, signed checkpoints: %d, recordings: %d%s.%n",
                chain.records(),
                chain.checkpoints(),
                result.recordings(),
                result.imports() == 0 ? "" : ", imported journals: " + result.imports());
        if (chain.unsigned() > 0) {
            out.printf("Records after the last checkpoint, chained but not yet signed: %d.%n", chain.unsigned());
        }
        if (result.open() > 0) {
            out.printf("Recordings of sessions that have not ended, with no digest yet: %d.%n", result.open());
        }
        if (chain.gaps() > 0) {
            out.printf(
                    "Times that the node stopped with events it could not write: %d. See `audit --kind journal.gap`.%n",
                    chain.gaps());
        }
        if (chain.tornTail()) {
            out.println(
                    "The last line is unfinished: the node is writing it, or crashed while it did and will repair it when it starts.");
        }
    }
}
