package dev.glasskey.bastion;

import dev.glasskey.data.Disk;
import dev.glasskey.data.DiskTimeout;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Id;
import dev.glasskey.text.Sizes;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Where uploads wait for approval. An ordinary one waits on disk. One in breakglass waits in memory, as far as a share
 * of the heap reaches, so that it needs no disk.
 */
final class Spools {
    static final int BLOCK = 32 * Sizes.KIB;
    private static final long MOST_MEMORY = 256L * Sizes.MIB;

    private final Path directory;
    private final DiskTimeout disk;
    private final Semaphore freeBlocks;

    Spools(Path directory, Disk disk) {
        this(directory, disk, Math.min(MOST_MEMORY, Runtime.getRuntime().maxMemory() / 4));
    }

    Spools(Path directory, Disk disk, long memory) {
        this.directory = directory;
        this.disk = new DiskTimeout(disk, Disk.PATIENCE);
        this.freeBlocks = new Semaphore((int) (memory / BLOCK));
    }

    Spool open(boolean breakglass) {
        return new Spool(breakglass);
    }

    /** Bytes that are written in order, and then read by the block. */
    final class Spool implements AutoCloseable {
        private final boolean mayUseMemory;
        private final List<byte[]> blocks = new ArrayList<>();
        private @Nullable FileChannel rest;
        private long size;

        private Spool(boolean mayUseMemory) {
            this.mayUseMemory = mayUseMemory;
        }

        long size() {
            return size;
        }

        void append(byte[] bytes) throws IOException {
            var left = ByteBuffer.wrap(bytes);
            while (left.hasRemaining() && hasRoomInMemory()) {
                int at = (int) (size % BLOCK);
                int count = Math.min(left.remaining(), BLOCK - at);
                left.get(blocks.get(blocks.size() - 1), at, count);
                size += count;
            }
            if (left.hasRemaining()) {
                FileChannel file = file();
                int count = left.remaining();
                size += disk.call(() -> {
                    DurableFiles.write(file, left);
                    return count;
                });
            }
        }

        /** The place is a multiple of {@link #BLOCK}. Only the last block is shorter than that. */
        byte[] block(long at) throws IOException {
            int length = (int) Math.max(0, Math.min(BLOCK, size - at));
            if (length == 0) {
                return new byte[0];
            } else if (at < inMemory()) {
                return Arrays.copyOf(blocks.get((int) (at / BLOCK)), length);
            }
            FileChannel file = file();
            long offset = at - inMemory();
            return disk.call(() -> {
                byte[] bytes = new byte[length];
                var block = ByteBuffer.wrap(bytes);
                while (block.hasRemaining()) {
                    if (file.read(block, offset + block.position()) < 0) {
                        throw new EOFException();
                    }
                }
                return bytes;
            });
        }

        private long inMemory() {
            return (long) blocks.size() * BLOCK;
        }

        private boolean hasRoomInMemory() {
            if (size == inMemory() && mayUseMemory && rest == null && freeBlocks.tryAcquire()) {
                blocks.add(new byte[BLOCK]);
            }
            return size < inMemory();
        }

        private FileChannel file() throws IOException {
            if (rest == null) {
                rest = disk.call(
                        () -> {
                            Path name = directory.resolve(Id.random().value());
                            FileChannel created = DurableFiles.createNew(name);
                            // With no name, the file is out of anyone's reach and goes with the process.
                            Files.delete(name);
                            return created;
                        },
                        disk::closeLater);
            }
            return rest;
        }

        @Override
        public void close() {
            freeBlocks.release(blocks.size());
            blocks.clear();
            if (rest != null) {
                disk.closeLater(rest);
            }
        }
    }
}
