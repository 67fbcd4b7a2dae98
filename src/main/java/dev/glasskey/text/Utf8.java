package dev.glasskey.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.util.Arrays;
import java.util.Optional;

/** Strict UTF-8, for bytes that a person is about to vouch for. */
public final class Utf8 {
    private Utf8() {}

    /** Empty unless the text stands for exactly these bytes. A NUL would end the text early in a C program. */
    public static Optional<String> exact(byte[] bytes) {
        String text = new String(bytes, UTF_8);
        return text.indexOf(0) < 0 && Arrays.equals(text.getBytes(UTF_8), bytes) ? Optional.of(text) : Optional.empty();
    }

    /** For bytes that are not text: each one outside printable ASCII is written as {@code \xNN}. */
    public static String escaped(byte[] bytes) {
        var text = new StringBuilder();
        for (byte each : bytes) {
            text.append(
                    each >= ' ' && each < 0x7f && each != '\\'
                            ? String.valueOf((char) each)
                            : String.format("\\x%02x", each));
        }
        return text.toString();
    }

    /** Decodes a stream whose characters may be split between its pieces. Invalid bytes become U+FFFD. */
    public static final class Decoder {
        private final CharsetDecoder decoder = UTF_8.newDecoder().onMalformedInput(CodingErrorAction.REPLACE);
        private ByteBuffer left = ByteBuffer.allocate(0);

        public String decode(byte[] piece) {
            left = ByteBuffer.allocate(left.remaining() + piece.length)
                    .put(left)
                    .put(piece)
                    .flip();
            var text = CharBuffer.allocate(left.remaining());
            decoder.decode(left, text, false);
            return text.flip().toString();
        }
    }
}
