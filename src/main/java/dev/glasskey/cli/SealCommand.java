package dev.glasskey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.credential.Seal;
import dev.glasskey.journal.Redactor;
import dev.glasskey.site.SealedFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Utf8;
import java.io.Console;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "seal",
        description = {
            "Seal a secret from stdin into panic-room-config/, for release in breakglass.",
            "Sealing a name again replaces it. It needs only seal.pub.jwk of the keys."
        })
final class SealCommand extends LocalCommand {
    private static final int LARGEST = 16 * Sizes.KIB;

    @Parameters(paramLabel = "NAME", description = "What responders will ask for.")
    String name;

    @Option(names = "--site", paramLabel = "DIR", required = true, description = "The site. Or GLASSKEY_SITE.")
    Path site;

    @Mixin
    KeyOptions keys;

    @Override
    void run(PrintWriter out) throws IOException {
        Path directory = keys.require();
        if (!Files.isDirectory(directory)) {
            // A key made in a mistyped place would seal secrets that no node can open.
            throw new Refusal(
                    Code.BAD_DATA,
                    "There are no keys in " + directory + ".",
                    "Name the node's, or make them with `glasskey ca`.");
        }
        Path file = SealedFiles.placeOf(site, name);
        SealedFiles.write(file, name, new Seal(directory).seal(name, read()));
        out.println("Sealed " + name + " in " + file + ". Commit it.");
    }

    private String read() throws IOException {
        Optional<Console> terminal = terminal();
        byte[] bytes = terminal.isPresent()
                ? new String(Objects.requireNonNullElse(terminal.get().readPassword("Secret: "), new char[0]))
                        .getBytes(UTF_8)
                : System.in.readNBytes(LARGEST + 1);
        if (bytes.length > LARGEST) {
            throw new Refusal(Code.TOO_LARGE, "A secret may have " + Sizes.format(LARGEST) + " at most.", "");
        }
        String secret = Utf8.exact(bytes)
                .orElseThrow(() ->
                        new Refusal(Code.USAGE, "The secret is not UTF-8 text.", "Encode it first, as with base64."))
                .replaceFirst("^\ufeff", "")
                .replaceFirst("\r?\n\\z", "");
        if (secret.strip().length() < Redactor.SHORTEST) {
            throw new Refusal(
                    Code.USAGE,
                    "The secret has fewer than " + Redactor.SHORTEST
                            + " characters, too few to keep it out of recordings.",
                    "Pipe the secret in, or type it at the prompt.");
        }
        if (secret.lines().map(String::strip).anyMatch(line -> !line.isEmpty() && line.length() < Redactor.SHORTEST)) {
            err().println("warning: Some lines have fewer than " + Redactor.SHORTEST
                    + " characters. If one is typed or printed in a session, it is recorded as it is.");
        }
        return secret;
    }
}
