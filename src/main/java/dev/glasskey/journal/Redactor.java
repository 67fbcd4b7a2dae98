package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Keeps the secrets that this node has released out of the record, wherever they are then typed, piped or printed. */
public final class Redactor {
    /** Anything shorter turns up in ordinary text, where masking it would give it away. */
    public static final int SHORTEST = 8;

    private final Map<String, String> masks = new ConcurrentHashMap<>();

    /** Each line is masked by itself, since a terminal changes the line ends. */
    public void hide(String name, String secret) {
        secret.lines()
                .map(String::strip)
                .filter(line -> line.length() >= SHORTEST)
                .forEach(line -> masks.put(line, "[sealed:" + name + "]"));
    }

    public String mask(String text) {
        String masked = text;
        for (var each : masks.entrySet()) {
            masked = masked.replace(each.getKey(), each.getValue());
        }
        return masked;
    }

    /** Masks a stream of bytes, in which a secret may be split between pieces, as the echo of typing is. */
    public final class Flow {
        private String held = "";

        /** Whether {@link #next} would change nothing, so that the bytes need not be copied. */
        public boolean isIdle() {
            return masks.isEmpty();
        }

        /** Holds back an end that could be the beginning of a secret. */
        public byte[] next(byte[] bytes, int offset, int length) {
            String text = held + new String(bytes, offset, length, StandardCharsets.ISO_8859_1);
            int keep = 0;
            for (var each : masks.entrySet()) {
                text = text.replace(asBytes(each.getKey()), each.getValue());
            }
            for (String line : masks.keySet()) {
                String secret = asBytes(line);
                for (int count = Math.min(secret.length() - 1, text.length()); count > keep; count--) {
                    keep = text.regionMatches(text.length() - count, secret, 0, count) ? count : keep;
                }
            }
            held = text.substring(text.length() - keep);
            return text.substring(0, text.length() - keep).getBytes(StandardCharsets.ISO_8859_1);
        }

        public byte[] rest() {
            return held.getBytes(StandardCharsets.ISO_8859_1);
        }

        private String asBytes(String text) {
            return new String(text.getBytes(UTF_8), StandardCharsets.ISO_8859_1);
        }
    }
}
