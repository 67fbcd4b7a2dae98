package dev.glasskey.bastion;

import dev.glasskey.approval.Card;
import dev.glasskey.journal.Redactor;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An upload that the bastion keeps back whole, so that a peer approves its size and digest before the target gets a byte. */
final class HeldUpload implements AutoCloseable {

    private static final int BLOCKS_AHEAD = 32;
    private static final int MOST_SETTINGS = 4;
    private static final int APPEND = 0x04;
    private static final int CREATE = 0x08;
    private static final int TRUNCATE = 0x10;
    private static final int EXCLUSIVE = 0x20;

    private final byte[] opening;
    private final String path;
    private final List<String> details = new ArrayList<>();
    private final List<byte[]> settings = new ArrayList<>();
    private final Spools.Spool spool;
    private final Sha256 digest = new Sha256();
    private long start;
    private @Nullable Refusal spoiled;

    HeldUpload(SftpPacket open, String path, String manner, Spools.Spool spool) {
        this.opening = open.body();
        this.path = path;
        details.add(manner);
        this.spool = spool;
    }

    /** How a file is opened for writing, in words. */
    static String manner(int flags, String attributes) {
        // In the order in which open(2) lets them decide the old content's fate, so that no mix of flags reads as
        // harmless.
        String how = (flags & CREATE) != 0 && (flags & EXCLUSIVE) != 0
                ? "as a new file"
                : (flags & TRUNCATE) != 0
                        ? "replacing any old content"
                        : (flags & APPEND) != 0 ? "appended" : "over any old content";
        return attributes.isEmpty() ? how : how + ", created with " + attributes;
    }

    long size() {
        return spool.size();
    }

    /** Answers a request on the file as the server would, while keeping what it asks for. */
    SftpPacket take(SftpPacket request, long room) {
        if (spoiled != null) {
            throw spoiled;
        }
        try {
            switch (request.type) {
                case SftpPacket.WRITE ->
                    write(request.fields().getLong(), request.fields().getBytes(), room);
                case SftpPacket.FSETSTAT -> set(request);
                case SftpPacket.FSTAT -> {
                    return SftpPacket.of(
                            SftpPacket.ATTRS,
                            request.id,
                            ByteBuffer.allocate(12)
                                    .putInt(1)
                                    .putLong(start + size())
                                    .array());
                }
                case SftpPacket.EXTENDED -> {
                    return SftpPacket.status(request.id, SftpPacket.UNSUPPORTED, "Not before the upload is approved");
                }
                default -> throw new Refusal(Code.NOT_SUPPORTED, "A file that waits for approval cannot be read.", "");
            }
        } catch (Refusal refusal) {
            // What is left would be part of a file, and must not be put up as the whole.
            spoiled = refusal;
            throw refusal;
        }
        return SftpPacket.status(request.id, SftpPacket.OK, "");
    }

    private void write(long offset, byte[] bytes, long room) {
        if (size() == 0) {
            start = offset;
        }
        if (offset != start + size()) {
            throw new Refusal(
                    Code.NOT_SUPPORTED, "An upload that needs approval must be written in order, in one piece.", "");
        }
        if (bytes.length > room) {
            throw new Refusal(
                    Code.TOO_LARGE,
                    "The upload is larger than the bastion holds for approval, and nothing was sent.",
                    "The limit is 'upload' under 'approval' in bastion/.");
        }
        try {
            spool.append(bytes);
        } catch (IOException e) {
            throw cannotHold(e);
        }
        digest.add(bytes, 0, bytes.length);
    }

    private void set(SftpPacket request) {
        if (settings.size() == MOST_SETTINGS) {
            throw new Refusal(
                    Code.TOO_MANY,
                    "An upload that needs approval may set its attributes " + MOST_SETTINGS + " times at most.",
                    "");
        }
        settings.add(request.fields().getCompactData());
        details.add("then " + request.attributes());
    }

    /** Call it once, when the client has closed the file. */
    Card card(Redactor redactor) {
        if (spoiled != null) {
            throw spoiled;
        }
        String detail =
                (start == 0 ? "" : "from byte " + Long.toUnsignedString(start) + ", ") + String.join("; ", details);
        return Card.file("upload", path, detail, Card.Content.of(size(), digest.hex(), block(0), false, redactor));
    }

    /** Blocks while it sends the file. Gives the first failure, or else the status of the close. */
    SftpPacket deliver(SftpProxy proxy) {
        SftpPacket opened = proxy.ask(SftpPacket.OPEN, opening).join();
        if (opened.type != SftpPacket.HANDLE) {
            return opened;
        }
        byte[] handle = opened.body();
        var ahead = new ArrayDeque<CompletableFuture<SftpPacket>>();
        Optional<SftpPacket> failure = Optional.empty();
        for (long at = 0; at < size() && failure.isEmpty(); at += Spools.BLOCK) {
            byte[] block = block(at);
            ahead.add(proxy.ask(
                    SftpPacket.WRITE,
                    ByteBuffer.allocate(handle.length + 12 + block.length)
                            .put(handle)
                            .putLong(start + at)
                            .putInt(block.length)
                            .put(block)
                            .array()));
            failure = settle(ahead, BLOCKS_AHEAD);
        }
        failure = failure.or(() -> settle(ahead, 0));
        if (failure.isEmpty()) {
            settings.forEach(setting -> ahead.add(proxy.ask(
                    SftpPacket.FSETSTAT,
                    ByteBuffer.allocate(handle.length + setting.length)
                            .put(handle)
                            .put(setting)
                            .array())));
        }
        SftpPacket closed = proxy.ask(SftpPacket.CLOSE, handle).join();
        return failure.or(() -> settle(ahead, 0)).orElse(closed);
    }

    private static Optional<SftpPacket> settle(Queue<CompletableFuture<SftpPacket>> ahead, int leave) {
        while (ahead.size() > leave) {
            SftpPacket reply = ahead.remove().join();
            if (!reply.isOk()) {
                return Optional.of(reply);
            }
        }
        return Optional.empty();
    }

    private byte[] block(long at) {
        try {
            return spool.block(at);
        } catch (IOException e) {
            throw cannotHold(e);
        }
    }

    private static Refusal cannotHold(IOException cause) {
        return new Refusal(Code.FAILED, "The bastion cannot hold the upload: " + Refusal.causeOf(cause) + ".", "");
    }

    @Override
    public void close() {
        spool.close();
    }
}
