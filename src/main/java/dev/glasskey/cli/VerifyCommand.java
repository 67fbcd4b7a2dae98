package dev.glasskey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.ChainCheck;
import dev.glasskey.journal.Segments;
import dev.glasskey.review.Bundle;
import dev.glasskey.review.PromiseCheck;
import dev.glasskey.review.Verification;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "verify",
        description = {
            "Check the journal's chain and checkpoints, the recordings, the imports, and the copies of other nodes' journals.",
            "It exits with 1 and names the first bad record."
        })
final class VerifyCommand extends LocalCommand {
    private static final int LARGEST = Sizes.MIB;

    @Option(names = "--data", paramLabel = "DIR", description = "The node's own directory. Or GLASSKEY_DATA.")
    @Nullable
    Path data;

    @Option(
            names = "--keys",
            paramLabel = "DIR",
            description =
                    "Where journal.pub.jwk is, and after a rotation journal.history.jwks. By default keys/ in the data directory. Or GLASSKEY_KEYS.")
    @Nullable
    Path keys;

    @Option(
            names = "--bundle",
            paramLabel = "FILE",
            description = "Check this evidence bundle instead. With --keys it needs no --data.")
    @Nullable
    Path bundle;

    @Option(
            names = "--checkpoint",
            paramLabel = "FILE",
            description =
                    "A copy of journal/head.jws, or of checkpoint records or alerts, that was kept elsewhere. It proves that nothing before it was cut off.")
    List<Path> checkpoints = List.of();

    @Option(
            names = "--of",
            paramLabel = "NAME",
            description =
                    "The checkpoints are of this journal in imported/ or peers/, such as the one from before a restore.")
    @Nullable
    String of;

    @Option(
            names = "--promises",
            description =
                    "Also check that all that needed a peer had its own approval by another human, and that each use of a breakglass came from its room.")
    boolean promises;

    @Override
    void run(PrintWriter out) throws IOException {
        Path keysAt = keys == null && data != null ? new DataDirectory(data).keys() : keys;
        if (bundle != null && promises) {
            throw new Refusal(
                    Code.USAGE,
                    "--promises needs whole journals, and a bundle has only a part of one.",
                    "Give --data without --bundle.");
        } else if (bundle != null && keysAt != null && checkpoints.isEmpty()) {
            var cautions = new ArrayList<String>();
            Bundle.Manifest manifest = Bundle.verify(bundle, Verifier.forJournal(keysAt), cautions::add);
            out.printf(
                    "The evidence of breakglass %s is intact. Files: %d. %s exported it at %s, from a journal that verified.%n",
                    manifest.breakglass(),
                    manifest.files().size(),
                    manifest.by(),
                    manifest.exported().truncatedTo(ChronoUnit.SECONDS));
            manifest.check().cautions().forEach(out::println);
            cautions.forEach(out::println);
            return;
        } else if (bundle != null || data == null || keysAt == null) {
            throw new Refusal(
                    Code.USAGE,
                    bundle == null
                            ? "Missing required option: '--data=DIR'."
                            : "--bundle needs --keys or --data, and takes no --checkpoint.",
                    "See `glasskey verify --help`.");
        }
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
        var directory = new DataDirectory(data, keysAt);
        if (of != null) {
            var chain = new ChainCheck(named(directory, of).journal(), Verifier.forJournal(keysAt));
            kept.forEach(chain::reaching);
            chain.run(entry -> {});
        }
        var check = new PromiseCheck(directory);
        print(Verification.ofAll(directory, of == null ? kept : Map.of(), promises ? check : entry -> {}), out);
        Verifier.forJournal(keysAt)
                .cautionAbout("The journal", Files.readString(Segments.head(directory.journal())))
                .ifPresent(out::println);
        if (promises) {
            print(check.result(), out);
        }
    }

    private static void print(PromiseCheck.Result result, PrintWriter out) {
        result.breaches().forEach(out::println);
        if (result.unchecked() > 0) {
            out.printf(
                    "Uses that could not be checked, because events were lost or this node has no copy of the site as it was: %d.%n",
                    result.unchecked());
        }
        if (result.breachCount() > 0) {
            out.flush();
            throw new Refusal(
                    Code.BAD_DATA,
                    "A promise was broken. Breaches: " + result.breachCount() + ". The first: "
                            + result.breaches().get(0),
                    "");
        }
        out.printf(
                "The promises hold. Actions that needed a peer: %d, of which confirmed alone: %d. Uses of a breakglass: %d.%n",
                result.gated(), result.solo(), result.breakglassUses());
    }

    private static DataDirectory named(DataDirectory directory, String name) throws IOException {
        return directory.withPeers().stream()
                .skip(1)
                .filter(each -> name.length() >= 12
                        && String.valueOf(each.root().getFileName()).startsWith(name))
                .findFirst()
                .orElseThrow(
                        () -> new Refusal(
                                Code.NOT_FOUND,
                                "There is no journal " + Visible.quoted(name) + " in imported/ or peers/.",
                                "Give at least 12 characters of its name. After `restore --keep-db`, start the node, which copies it."));
    }

    static void print(Verification.Result result, PrintWriter out) {
        ChainCheck.Result chain = result.chain();
        out.printf(
                "The journal is intact. Records: %d, signed checkpoints: %d, recordings: %d%s.%n",
                chain.records(),
                chain.checkpoints(),
                result.recordings(),
                result.imports() == 0 ? "" : ", imported journals: " + result.imports());
        if (result.peers() > 0) {
            out.printf("Copies of other nodes' journals, also intact: %d.%n", result.peers());
        }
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
