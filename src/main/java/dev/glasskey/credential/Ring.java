package dev.glasskey.credential;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A key ring: the current version of one of the site's keys, and the other that is trusted during a rotation. Only {@link
 * #refresh} reads the disk.
 */
public final class Ring<T> {
    private final Path keys;
    private final SiteKey which;
    private final KeyFormat<T> format;
    private Overlap<ByteBuffer> files;
    private volatile Overlap<T> held;
    private final AtomicInteger steps = new AtomicInteger();

    /** It makes no key. */
    Ring(Path keys, SiteKey which, KeyFormat<T> format) {
        this.keys = keys;
        this.which = which;
        this.format = format;
        files = readSettled();
        held = parse(files);
    }

    /** Makes the key on first use. */
    static <T> Ring<T> open(Path keys, SiteKey which, KeyFormat<T> format) {
        if (!Files.exists(which.current(keys))) {
            format.load(which.current(keys));
        }
        return new Ring<>(keys, which, format);
    }

    Overlap<T> held() {
        return held;
    }

    /** Counts the steps that have been taken up. */
    public int version() {
        return steps.get();
    }

    public SiteKey which() {
        return which;
    }

    public Overlap<String> fingerprints() {
        return held.map(format.fingerprint());
    }

    /** Takes up a step of a rotation, and says whether there was one. If it refuses, the keys held so far stay. */
    public synchronized boolean refresh() {
        if (read().equals(files)) {
            return false;
        }
        Overlap<ByteBuffer> found = readSettled();
        Overlap<T> parsed = parse(found);
        Overlap<String> before = fingerprints();
        Overlap<String> after = parsed.map(format.fingerprint());
        if (which == SiteKey.JOURNAL
                && !after.current().equals(before.current())
                && !JournalKeys.inHistory(keys, before.current())) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "The key " + which.current(keys) + " is not a successor of the one that has signed this journal.",
                    "Put the site's keys back.");
        }
        files = found;
        held = parsed;
        steps.incrementAndGet();
        return !after.equals(before);
    }

    /** A step changes several files, and Kubernetes swaps them all: what is read twice alike is of one moment. */
    private Overlap<ByteBuffer> readSettled() {
        Overlap<ByteBuffer> first = read();
        return first.equals(read()) ? first : readSettled();
    }

    private Overlap<ByteBuffer> read() {
        Path current = which.current(keys);
        return new Overlap<>(
                content(current).orElseThrow(() -> KeyFiles.missing(current)),
                content(which.next(keys)).orElse(null),
                content(which.previous(keys)).orElse(null));
    }

    private static Optional<ByteBuffer> content(Path file) {
        return KeyFiles.read(file, ByteBuffer::wrap);
    }

    private Overlap<T> parse(Overlap<ByteBuffer> found) {
        return new Overlap<>(
                parse(which.current(keys), found.current()),
                found.next() == null ? null : parse(which.next(keys), found.next()),
                found.previous() == null ? null : parse(which.previous(keys), found.previous()));
    }

    @SuppressWarnings("ByteBufferBackingArray") // each wraps a whole file
    private T parse(Path file, ByteBuffer content) {
        return KeyFiles.guarded(file, () -> format.parser().parse(content.array()));
    }
}
