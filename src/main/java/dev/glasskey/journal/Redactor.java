package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Visible;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Keeps released secrets out of the record, wherever they are then typed, piped or printed. */
public final class Redactor {
    /** Anything shorter turns up in ordinary text, where masking it would give it away. */
    public static final int SHORTEST = 8;

    private final Set<String> known = new HashSet<>();
    private final List<Mask> masks = new CopyOnWriteArrayList<>();

    /** {@link Visible} refers to it only weakly. */
    private final UnaryOperator<String> beforeCutting = this::mask;

    private record Mask(SecretPattern pattern, String label) {}

    /** What could be decided of a text, masked, and the place where the rest begins. */
    private record Scan(List<Piece> pieces, int end) {
        String masked() {
            return pieces.stream().map(Piece::text).collect(Collectors.joining());
        }
    }

    /** A stretch of a stream: {@code length} bytes as they came, or a mask in their place. The text has a character for each byte. */
    public record Piece(int length, String text, boolean masked) {
        public byte[] bytes() {
            return text.getBytes(ISO_8859_1);
        }
    }

    /** Each line is masked by itself, since a terminal changes the line ends. */
    public synchronized void hide(String name, String secret) {
        secret.lines()
                .map(String::strip)
                .filter(line -> line.length() >= SHORTEST)
                .flatMap(Redactor::spellings)
                .filter(known::add)
                .forEach(line -> masks.add(new Mask(new SecretPattern(asBytes(line)), "[sealed:" + name + "]")));
        Visible.maskWith(beforeCutting);
    }

    /** As it is, and as it stands in a shell's quotes, in a URL and in JSON. */
    private static Stream<String> spellings(String line) {
        String json = Json.write(line);
        String form = URLEncoder.encode(line, UTF_8);
        return Stream.of(
                line,
                line.replace("'", "'\\''"),
                line.replace("'", "'\"'\"'"),
                line.replaceAll("[\"$`\\\\]", "\\\\$0"),
                form,
                form.replace("+", "%20"),
                json.substring(1, json.length() - 1));
    }

    /** Whether it has nothing to mask. */
    public boolean isIdle() {
        return masks.isEmpty();
    }

    public String mask(String text) {
        if (isIdle()) {
            return text;
        }
        String bytes = asBytes(text);
        String masked = scan(bytes, bytes.length(), true, false).masked();
        return masked.equals(bytes) ? text : new String(masked.getBytes(ISO_8859_1), UTF_8);
    }

    /** The first bytes, masked. A secret that begins among them and ends after them is masked too. */
    public byte[] maskBeginning(byte[] bytes, int length) {
        return scan(new String(bytes, ISO_8859_1), Math.min(length, bytes.length), true, false)
                .masked()
                .getBytes(ISO_8859_1);
    }

    /** Masks every text in a field's value, however deep. A value that holds no secret is returned as it is. */
    Object maskValue(Object value) {
        Object masked = value;
        if (value instanceof String text) {
            return mask(text);
        } else if (value instanceof byte[] bytes) {
            return maskBeginning(bytes, bytes.length);
        } else if (value instanceof Collection<?> items) {
            List<?> listed = List.copyOf(items);
            List<Object> all = listed.stream().map(this::maskValue).toList();
            masked = all.equals(listed) ? value : all;
        } else if (value instanceof Map<?, ?> entries) {
            var all = new LinkedHashMap<Object, Object>();
            entries.forEach((key, inner) -> all.put(key, maskValue(inner)));
            masked = all.equals(entries) ? value : all;
        } else if (value instanceof Record && !(value instanceof Id)) {
            Object plain = Json.plain(value);
            Object all = maskValue(plain);
            masked = all.equals(plain) ? value : all;
        }
        return masked;
    }

    /**
     * Goes as far as the limit, or unless the text is {@code whole}, as far as what may be the beginning of a secret. Only
     * in what is {@code drawn} on a terminal does a mask cover more than the secret: elsewhere it could hide part of a
     * command.
     */
    private Scan scan(String text, int limit, boolean whole, boolean drawn) {
        Mask[] all = masks.toArray(Mask[]::new);
        var pieces = new ArrayList<Piece>();
        int plainFrom = 0;
        int at = 0;
        while (at < limit) {
            int end = at;
            String label = "";
            for (Mask mask : all) {
                int found = mask.pattern().endOf(text, at, drawn);
                if (found == SecretPattern.UNDECIDED && !whole) {
                    return new Scan(withPlain(pieces, text, plainFrom, at), at);
                } else if (found > end) {
                    end = found;
                    label = mask.label();
                }
            }
            if (end > at) {
                withPlain(pieces, text, plainFrom, at).add(new Piece(end - at, label, true));
                at = end;
                plainFrom = end;
            } else {
                at++;
            }
        }
        return new Scan(withPlain(pieces, text, plainFrom, at), at);
    }

    private static List<Piece> withPlain(List<Piece> pieces, String text, int from, int to) {
        if (to > from) {
            pieces.add(new Piece(to - from, text.substring(from, to), false));
        }
        return pieces;
    }

    private static String asBytes(String text) {
        return new String(text.getBytes(UTF_8), ISO_8859_1);
    }

    /** Masks a stream of bytes, in which a secret may be split between pieces, as the echo of typing is. */
    public final class Flow {
        private final boolean drawn;
        private String held = "";

        /** How much of what is held is wanted. The rest only shows whether that is the beginning of a secret. */
        private int wanted;

        public Flow() {
            this(true);
        }

        /** @param drawn whether it is output, in which a line editor may have put its own bytes into a secret */
        public Flow(boolean drawn) {
            this.drawn = drawn;
        }

        /** Whether {@link #next} would change nothing, so that the bytes need not be copied. */
        public boolean isIdle() {
            return masks.isEmpty();
        }

        /** Holds back an end that could be the beginning of a secret. */
        public byte[] next(byte[] bytes, int offset, int length) {
            return next(bytes, offset, length, length);
        }

        /** The same for a stream that is cut short, where only the first {@code kept} of these bytes come before the cut. */
        public byte[] next(byte[] bytes, int offset, int length, int kept) {
            return joined(nextPieces(bytes, offset, length, kept));
        }

        /** The same, saying which bytes each mask stands for. */
        public List<Piece> nextPieces(byte[] bytes, int offset, int length, int kept) {
            if (kept == 0 && wanted == 0) {
                return List.of();
            }
            String text = held + new String(bytes, offset, length, ISO_8859_1);
            int limit = kept > 0 ? held.length() + kept : wanted;
            Scan scan = scan(text, limit, false, drawn);
            wanted = Math.max(0, limit - scan.end());
            held = wanted == 0 ? "" : text.substring(scan.end());
            return scan.pieces();
        }

        public byte[] rest() {
            return joined(restPieces());
        }

        public List<Piece> restPieces() {
            return release(wanted);
        }

        /** Stops waiting for a secret that begins in the first so many bytes that are held. One that begins later is still waited for. */
        public List<Piece> release(int length) {
            Scan first = scan(held, Math.min(length, wanted), true, drawn);
            String rest = held.substring(first.end());
            int left = Math.max(0, wanted - first.end());
            Scan second = scan(rest, left, false, drawn);
            wanted = Math.max(0, left - second.end());
            held = wanted == 0 ? "" : rest.substring(second.end());
            return Stream.concat(first.pieces().stream(), second.pieces().stream())
                    .toList();
        }

        private static byte[] joined(List<Piece> pieces) {
            return new Scan(pieces, 0).masked().getBytes(ISO_8859_1);
        }
    }
}
