package dev.glasskey.simulation;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.glasskey.data.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.CopyOption;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.sshd.common.file.root.RootedFileSystemProvider;

/**
 * A directory as one run of a node sees it. Full, it takes names but no bytes. Hung, it holds every change until it is
 * well again. Dead, it takes nothing more from that run, as after a crash.
 */
final class FaultyDisk extends RootedFileSystemProvider {
    enum State {
        WELL,
        FULL,
        HUNG,
        DEAD
    }

    final Path root;

    /** No real time passes: a wait is too long just when the disk hangs. */
    final Disk timed = new Disk((work, limit) -> awaitUnlessHung(work));

    private volatile State state;
    private volatile String blockedCaller;

    FaultyDisk(Path directory, State state) throws IOException {
        this.root = newFileSystem(Files.createDirectories(directory), Map.of()).getPath("/");
        this.state = state;
    }

    State state() {
        return state;
    }

    /** The last thread that would have hung, of those that are not there to wait for disks. */
    Optional<String> blockedCaller() {
        return Optional.ofNullable(blockedCaller);
    }

    /** Returns when all that was held has been let through. */
    void become(State next) {
        synchronized (this) {
            state = next;
            notifyAll();
        }
        timed.drain(Duration.ZERO);
    }

    private boolean awaitUnlessHung(Future<?> work) {
        while (!work.isDone() && state != State.HUNG) {
            try {
                Uninterruptibles.getUninterruptibly(work, 20, TimeUnit.MILLISECONDS);
            } catch (ExecutionException | TimeoutException e) {
                // The loop's condition tells the two apart.
            }
        }
        return work.isDone();
    }

    private synchronized void change() throws IOException {
        if (state == State.HUNG && !Thread.currentThread().getName().startsWith("disk")) {
            blockedCaller = Throwables.getStackTraceAsString(
                    new Throwable(Thread.currentThread().getName()));
            throw new IOException("it would have hung");
        }
        try {
            while (state == State.HUNG) {
                wait();
            }
        } catch (InterruptedException e) {
            throw new IOException(e);
        }
        if (state == State.DEAD) {
            throw new IOException("the node has crashed");
        }
    }

    @Override
    public FileChannel newFileChannel(Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
            throws IOException {
        if (options.contains(StandardOpenOption.CREATE) || options.contains(StandardOpenOption.CREATE_NEW)) {
            change();
        }
        return new FaultyFile(super.newFileChannel(path, options, attributes));
    }

    @Override
    public void createDirectory(Path path, FileAttribute<?>... attributes) throws IOException {
        if (!Files.exists(path)) {
            change();
            requireRoom();
        }
        super.createDirectory(path, attributes);
    }

    @Override
    public void move(Path from, Path to, CopyOption... options) throws IOException {
        change();
        super.move(from, to, options);
    }

    @Override
    public void createLink(Path link, Path existing) throws IOException {
        change();
        super.createLink(link, existing);
    }

    @Override
    public void delete(Path path) throws IOException {
        change();
        super.delete(path);
    }

    @Override
    public boolean deleteIfExists(Path path) throws IOException {
        change();
        return super.deleteIfExists(path);
    }

    private void requireRoom() throws IOException {
        if (state == State.FULL) {
            throw new IOException("No space left on device");
        }
    }

    private final class FaultyFile extends FileChannel {
        private final FileChannel file;

        FaultyFile(FileChannel file) {
            this.file = file;
        }

        /** A disk that fills takes the beginning of a write. */
        @Override
        public int write(ByteBuffer bytes) throws IOException {
            change();
            if (state == State.FULL) {
                file.write(bytes.duplicate().limit(bytes.position() + bytes.remaining() / 2));
            }
            requireRoom();
            return file.write(bytes);
        }

        @Override
        public int write(ByteBuffer bytes, long position) throws IOException {
            change();
            requireRoom();
            return file.write(bytes, position);
        }

        @Override
        public long write(ByteBuffer[] all, int offset, int length) {
            throw new UnsupportedOperationException();
        }

        @Override
        public FileChannel truncate(long size) throws IOException {
            change();
            file.truncate(size);
            return this;
        }

        @Override
        public void force(boolean metadata) throws IOException {
            change();
        }

        @Override
        public int read(ByteBuffer into) throws IOException {
            return file.read(into);
        }

        @Override
        public long read(ByteBuffer[] into, int offset, int length) throws IOException {
            return file.read(into, offset, length);
        }

        @Override
        public int read(ByteBuffer into, long position) throws IOException {
            return file.read(into, position);
        }

        @Override
        public long position() throws IOException {
            return file.position();
        }

        @Override
        public FileChannel position(long position) throws IOException {
            file.position(position);
            return this;
        }

        @Override
        public long size() throws IOException {
            return file.size();
        }

        @Override
        public long transferTo(long position, long count, WritableByteChannel to) {
            throw new UnsupportedOperationException();
        }

        @Override
        public long transferFrom(ReadableByteChannel from, long position, long count) {
            throw new UnsupportedOperationException();
        }

        @Override
        public MappedByteBuffer map(MapMode mode, long position, long size) {
            throw new UnsupportedOperationException();
        }

        @Override
        public FileLock lock(long position, long size, boolean shared) {
            throw new UnsupportedOperationException();
        }

        @Override
        public FileLock tryLock(long position, long size, boolean shared) {
            throw new UnsupportedOperationException();
        }

        @Override
        protected void implCloseChannel() throws IOException {
            file.close();
        }
    }
}
