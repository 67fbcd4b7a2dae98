package dev.glasskey.mining.trail;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.BufferedInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import org.apache.commons.io.input.ReaderInputStream;

/** Takes gzip, byte-order marks and UTF-16 off a stream, by what it holds and not by its name. */
public final class Decoding {
    private static final int BUFFER = 32 * Sizes.KIB;

    /** Firehose compresses what CloudWatch Logs has already compressed. */
    private static final int MOST_LAYERS = 3;

    private Decoding() {}

    /** UTF-8 with no mark. */
    public static BufferedInputStream open(InputStream raw) throws IOException {
        var in = new BufferedInputStream(new AlwaysAvailableStream(raw));
        int start = peek(in);
        for (int layer = 0; layer < MOST_LAYERS && start >>> 8 == 0x1f8b; layer++) {
            in = new BufferedInputStream(new GZIPInputStream(new AlwaysAvailableStream(in), BUFFER));
            start = peek(in);
        }
        if (start == 0xefbbbf) {
            in.skipNBytes(3);
            return in;
        }
        int first = start >>> 16;
        int second = (start >>> 8) & 0xff;
        Charset charset;
        if (start >>> 8 == 0xfffe || start >>> 8 == 0xfeff) {
            charset = StandardCharsets.UTF_16;
        } else if ((first == 0) != (second == 0)) {
            charset = first == 0 ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
        } else {
            return in;
        }
        return new BufferedInputStream(ReaderInputStream.builder()
                .setReader(new InputStreamReader(in, charset))
                .setCharset(UTF_8)
                .get());
    }

    /** A small file whole. */
    public static byte[] read(Path file, int limit) throws IOException {
        if (Files.isDirectory(file)) {
            throw new Refusal(Code.USAGE, file + " is a directory.", "Name a file.");
        }
        try (InputStream raw = Files.newInputStream(file);
                InputStream in = open(raw)) {
            byte[] content = in.readNBytes(limit + 1);
            if (content.length > limit) {
                throw new Refusal(Code.TOO_LARGE, file + " is larger than " + Sizes.format(limit) + ".", "");
            }
            return content;
        }
    }

    /** The first three bytes, with blanks for those that are not there. */
    private static int peek(BufferedInputStream in) throws IOException {
        byte[] start = {' ', ' ', ' '};
        in.mark(start.length);
        in.readNBytes(start, 0, start.length);
        in.reset();
        return (start[0] & 0xff) << 16 | (start[1] & 0xff) << 8 | (start[2] & 0xff);
    }

    /** The JDK's gzip looks for a further member only if bytes are available, and so would stop early on a slow pipe. */
    private static final class AlwaysAvailableStream extends FilterInputStream {
        AlwaysAvailableStream(InputStream in) {
            super(in);
        }

        @Override
        public int available() {
            return 1;
        }
    }
}
