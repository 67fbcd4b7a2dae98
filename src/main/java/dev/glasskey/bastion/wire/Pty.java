package dev.glasskey.bastion.wire;

import java.util.stream.IntStream;
import org.apache.sshd.common.util.buffer.Buffer;

/** A terminal, as a client asked for it. The modes stay in their wire form, which is all that a target needs. */
@SuppressWarnings("ArrayRecordComponent") // passed along and never compared
public record Pty(String term, int columns, int rows, int width, int height, byte[] modes) {
    public static final String RESIZE = "window-change";
    private static final int LARGEST = 65_535;

    public static Pty plain(String term, int columns, int rows) {
        return new Pty(term, columns, rows, 0, 0, new byte[1]);
    }

    static Pty read(Buffer request) {
        return new Pty(
                request.getString(), size(request), size(request), size(request), size(request), request.getBytes());
    }

    Pty resized(Buffer request) {
        return new Pty(term, size(request), size(request), size(request), size(request), modes);
    }

    private static int size(Buffer request) {
        return (int) Math.min(request.getUInt(), LARGEST);
    }

    public Pty withTerm(String other) {
        return new Pty(other, columns, rows, width, height, modes);
    }

    /** A client that is not itself on a terminal gives a size of nothing. */
    public int columnsOrDefault() {
        return columns == 0 ? 80 : columns;
    }

    public int rowsOrDefault() {
        return rows == 0 ? 24 : rows;
    }

    public byte[] request() {
        return Leg.payload(buffer -> {
            buffer.putString(term);
            IntStream.of(columns, rows, width, height).forEach(buffer::putInt);
            buffer.putBytes(modes);
        });
    }
}
