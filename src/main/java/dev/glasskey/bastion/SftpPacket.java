package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.Leg;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Queue;
import org.apache.sshd.common.util.buffer.Buffer;
import org.apache.sshd.common.util.buffer.ByteArrayBuffer;
import org.jspecify.annotations.Nullable;

/** One packet of SFTP version 3, with its length in front. Its fields are read in order. */
final class SftpPacket {
    static final int INIT = 1,
            OPEN = 3,
            CLOSE = 4,
            READ = 5,
            WRITE = 6,
            LSTAT = 7,
            FSTAT = 8,
            SETSTAT = 9,
            FSETSTAT = 10,
            OPENDIR = 11,
            READDIR = 12,
            REMOVE = 13,
            MKDIR = 14,
            RMDIR = 15,
            REALPATH = 16,
            STAT = 17,
            RENAME = 18,
            READLINK = 19,
            SYMLINK = 20,
            EXTENDED = 200;
    static final int VERSION = 2, STATUS = 101, HANDLE = 102, DATA = 103, ATTRS = 105;
    static final int OK = 0, PERMISSION_DENIED = 3, FAILURE = 4, UNSUPPORTED = 8;

    private static final int HEAD = 9;

    final byte[] bytes;
    final int type;
    /** In INIT and VERSION, the protocol's version. */
    final int id;

    private final Buffer fields;

    SftpPacket(byte[] bytes) {
        this.bytes = bytes;
        this.fields = new ByteArrayBuffer(bytes);
        fields.getInt();
        this.type = fields.getUByte();
        this.id = fields.getInt();
    }

    static SftpPacket of(int type, int id, byte[] body) {
        return new SftpPacket(ByteBuffer.allocate(HEAD + body.length)
                .putInt(HEAD - Integer.BYTES + body.length)
                .put((byte) type)
                .putInt(id)
                .put(body)
                .array());
    }

    static SftpPacket status(int id, int code, String message) {
        return of(STATUS, id, Leg.payload(buffer -> {
            buffer.putInt(code);
            buffer.putString(message);
            buffer.putString("");
        }));
    }

    SftpPacket withId(int other) {
        return of(type, other, body());
    }

    byte[] body() {
        return Arrays.copyOfRange(bytes, HEAD, bytes.length);
    }

    Buffer fields() {
        return fields;
    }

    /** The first field, where that is a number: a status code, or the length of data. */
    int firstNumber() {
        return ByteBuffer.wrap(bytes).getInt(HEAD);
    }

    boolean isOk() {
        return type == STATUS && firstNumber() == OK;
    }

    /** A handle is any bytes, so it is kept in a form that can be a map's key. */
    String handle() {
        return HexFormat.of().formatHex(fields.getBytes());
    }

    /** For a status: how the server put it. */
    String outcome() {
        if (type != STATUS || isOk()) {
            return "ok";
        }
        var rest = new ByteArrayBuffer(bytes, HEAD + Integer.BYTES, bytes.length - HEAD - Integer.BYTES);
        return rest.available() > 0 ? Visible.shortened(rest.getString()) : "failure " + firstNumber();
    }

    /** Reads file attributes, and puts them in words. */
    String attributes() {
        int flags = fields.getInt();
        var words = new ArrayList<String>();
        if ((flags & 1) != 0) {
            words.add("size " + Long.toUnsignedString(fields.getLong()));
        }
        if ((flags & 2) != 0) {
            words.add("owner " + fields.getUInt() + ":" + fields.getUInt());
        }
        if ((flags & 4) != 0) {
            words.add(String.format("mode %04o", fields.getInt() & 07777));
        }
        if ((flags & 8) != 0) {
            words.add("accessed " + Instant.ofEpochSecond(fields.getUInt()) + ", modified "
                    + Instant.ofEpochSecond(fields.getUInt()));
        }
        if ((flags & ~15) != 0) {
            throw new Refusal(Code.NOT_SUPPORTED, "Extended file attributes do not pass the bastion.", "");
        }
        return String.join(", ", words);
    }

    /** Puts packets together again from a stream that is cut anywhere. */
    static final class Reader {
        /** Twice what OpenSSH takes, and well inside a channel's window. */
        private static final int LARGEST = 512 * Sizes.KIB;

        private final Queue<byte[]> whole = new ArrayDeque<>();
        private final ByteBuffer length = ByteBuffer.allocate(Integer.BYTES);
        private @Nullable ByteBuffer packet;

        void add(byte[] bytes, int offset, int count) {
            for (int at = offset; at < offset + count; ) {
                ByteBuffer into = packet == null ? length : packet;
                int taken = Math.min(into.remaining(), offset + count - at);
                into.put(bytes, at, taken);
                at += taken;
                if (!into.hasRemaining()) {
                    advance();
                }
            }
        }

        @SuppressWarnings("ByteBufferBackingArray") // allocated here
        private void advance() {
            if (packet != null) {
                whole.add(packet.array());
                packet = null;
                return;
            }
            int size = length.getInt(0);
            length.clear();
            if (size < HEAD - Integer.BYTES || size > LARGEST) {
                throw new Refusal(
                        Code.NOT_SUPPORTED,
                        "An SFTP packet claims " + Integer.toUnsignedString(size) + " bytes.",
                        "If the target's shell prints something at login, stop that.");
            }
            packet = ByteBuffer.allocate(Integer.BYTES + size).putInt(size);
        }

        @Nullable
        SftpPacket next() {
            byte[] bytes = whole.poll();
            return bytes == null ? null : new SftpPacket(bytes);
        }
    }
}
