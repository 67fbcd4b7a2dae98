package dev.glasskey.cli;

import dev.glasskey.text.Sizes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.LongFunction;

/**
 * Stands before a stream that may stop taking bytes, as a pipe to a log collector does. A write waits a moment for the
 * stream, and not at all once that is behind. What does not fit in the buffer is dropped, and counted.
 */
final class NonBlockingOutput extends OutputStream {
    static final int BUFFER = Sizes.MIB;
    private static final Duration PATIENCE = Duration.ofMillis(250);

    private final OutputStream out;
    private final LongFunction<byte[]> noticeOfDropped;
    private final ByteArrayOutputStream waiting = new ByteArrayOutputStream();
    private long taken;
    private long written;
    private long droppedLines;
    private boolean midLine;
    private boolean behind;

    /** @param noticeOfDropped the line that says how many were dropped */
    NonBlockingOutput(OutputStream out, LongFunction<byte[]> noticeOfDropped) {
        this.out = out;
        this.noticeOfDropped = noticeOfDropped;
        var thread = new Thread(this::pass, "stderr");
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public void write(int one) {
        write(new byte[] {(byte) one}, 0, 1);
    }

    @Override
    public synchronized void write(byte[] bytes, int offset, int length) {
        if (length == 0) {
            return;
        }
        // Whole lines are kept or dropped, though a line may come in several writes.
        boolean dropping = midLine ? droppedLines > 0 : droppedLines > 0 || waiting.size() >= BUFFER;
        droppedLines += dropping && !midLine ? 1 : 0;
        midLine = bytes[offset + length - 1] != '\n';
        if (!dropping) {
            waiting.write(bytes, offset, length);
            taken += length;
        }
        notifyAll();
        if (!behind && !midLine) {
            behind = !awaitWritten(PATIENCE);
        }
    }

    /** Says whether all that was taken so far has been written within the time. */
    synchronized boolean awaitWritten(Duration limit) {
        long goal = taken;
        long end = System.nanoTime() + limit.toNanos();
        try {
            for (long left = limit.toNanos(); written < goal && left > 0; left = end - System.nanoTime()) {
                TimeUnit.NANOSECONDS.timedWait(this, left);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return written >= goal;
    }

    private void pass() {
        try {
            for (byte[] bytes = next(0); ; bytes = next(bytes.length)) {
                try {
                    out.write(bytes);
                    out.flush();
                } catch (IOException e) {
                    // There is nowhere left to say so.
                }
            }
        } catch (InterruptedException e) {
            // Nothing interrupts it.
        }
    }

    private synchronized byte[] next(int done) throws InterruptedException {
        written += done;
        notifyAll();
        while (waiting.size() == 0 && (droppedLines == 0 || midLine)) {
            behind = false;
            wait();
        }
        if (droppedLines > 0 && !midLine) {
            byte[] notice = noticeOfDropped.apply(droppedLines);
            waiting.writeBytes(notice);
            taken += notice.length;
            droppedLines = 0;
        }
        byte[] bytes = waiting.toByteArray();
        waiting.reset();
        return bytes;
    }
}
