package dev.glasskey.credential;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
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

    static ECKey ecKey(Path file) {
        return load(
                file,
                () -> new ECKeyGenerator(Curve.P_256)
                        .keyIDFromThumbprint(true)
                        .generate()
                        .toJSONString()
                        .getBytes(UTF_8),
                content -> ECKey.parse(new String(content, UTF_8)));
    }

    /** Leaves a public half for others to find. A node does not need it itself, so a read-only directory is no fault. */
    static void offer(Path file, String text) {
        try {
            if (!Files.exists(file)) {
                DurableFiles.writeOnce(file, text.getBytes(UTF_8));
            }
        } catch (IOException e) {
            // Whoever needs it is told that it is missing.
        }
    }
}
