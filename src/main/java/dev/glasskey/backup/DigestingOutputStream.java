package dev.glasskey.backup;

import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;

/** Counts and digests what passes through it. It leaves the stream under it open. */
final class DigestingOutputStream extends OutputStream {
    private final OutputStream out;
    private final Sha256 digest = new Sha256();
    private long size;

    DigestingOutputStream(OutputStream out) {
        this.out = out;
    }

    @Override
    public void write(int one) throws IOException {
        write(new byte[] {(byte) one}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        out.write(bytes, offset, length);
        digest.add(bytes, offset, length);
        size += length;
    }

    Manifest.Part as(String name, Instant modified) {
        return new Manifest.Part(name, size, digest.hex(), modified);
    }
}
