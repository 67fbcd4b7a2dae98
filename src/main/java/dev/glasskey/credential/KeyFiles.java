package dev.glasskey.credential;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads a key file, making it on first use. */
final class KeyFiles {
    private KeyFiles() {}

    interface Maker {
        byte[] make() throws Exception;
    }

    interface Parser<T> {
        T parse(byte[] content) throws Exception;
    }

    static <T> T load(Path file, Maker maker, Parser<T> parser) {
        try {
            if (!Files.exists(file)) {
                DurableFiles.writeOnce(file, maker.make());
            }
            return parser.parse(Files.readAllBytes(file));
        } catch (IOException e) {
            throw new Refusal(Code.BAD_DATA, "The key " + file + " cannot be used: " + Refusal.causeOf(e) + ".", "");
        } catch (Exception e) {
            // A parser's message may quote the key, so it is left out.
            throw new Refusal(Code.BAD_DATA, "The key " + file + " is damaged.", "Restore it from a backup.");
        }
    }
}
