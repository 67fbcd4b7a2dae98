package dev.glasskey.journal;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The journal's files. Each is named after the number of its first record. */
public final class Segments {
    private Segments() {}

    /** One line of a file. It is {@code whole} if a newline ends it. */
    public record Line(Path file, long number, int length, boolean whole, Optional<Entry> entry) {
        public String place() {
            return file.getFileName() + " line " + number;
        }
    }

    public interface Visitor {
        void visit(Line line) throws IOException;
    }

    /** Visits every line of a journal that must exist. */
    public static void readAll(Path journal, Visitor visitor) throws IOException {
        List<Path> files = list(journal);
        if (files.isEmpty()) {
            throw missing(journal);
        }
        for (Path file : files) {
            read(file, visitor);
        }
    }

    public static Refusal missing(Path journal) {
        return new Refusal(
                Code.BAD_DATA, "There is no journal in " + journal + ".", "Name the directory that a node runs on.");
    }

    /** What tells one journal from another: the hash of its first record. */
    public static Optional<String> identity(Path journal) throws IOException {
        var first = new ArrayList<String>();
        if (Files.exists(startingAt(journal, 1))) {
            read(startingAt(journal, 1), 0, line -> {
                line.entry()
                        .map(entry -> entry.link().hash())
                        .filter(hash -> hash.matches("[0-9a-f]{64}"))
                        .ifPresent(first::add);
                return false;
            });
        }
        return first.stream().findFirst();
    }

    /** The newest whole record. */
    public static Optional<Entry> last(Path journal) throws IOException {
        var last = new ArrayList<Entry>();
        List<Path> files = list(journal);
        for (int at = files.size() - 1; at >= 0 && last.isEmpty(); at--) {
            read(
                    files.get(at),
                    line -> line.entry().ifPresent(entry -> {
                        last.clear();
                        last.add(entry);
                    }));
        }
        return last.stream().findFirst();
    }

    static List<Path> list(Path journal) throws IOException {
        return DurableFiles.list(journal, ".jsonl");
    }

    static Path startingAt(Path journal, long seq) {
        return journal.resolve(String.format(Locale.ROOT, "%012d.jsonl", seq));
    }

    /** Exists while events are held in memory alone. It is empty, so a full disk usually has room for it. */
    static Path holding(Path journal) {
        return journal.resolve("holding");
    }

    /** The newest signed checkpoint, replaced each time. */
    public static Path head(Path journal) {
        return journal.resolve("head.jws");
    }

    static void read(Path file, Visitor visitor) throws IOException {
        read(file, 0, line -> {
            visitor.visit(line);
            return true;
        });
    }

    interface Scanner {
        /** Says whether to read on. */
        boolean take(Line line) throws IOException;
    }

    /** Lines are numbered from the offset. */
    static void read(Path file, long offset, Scanner scanner) throws IOException {
        try (InputStream in = Channels.newInputStream(Files.newByteChannel(file).position(offset))) {
            var line = new ByteArrayOutputStream();
            byte[] block = new byte[64 * Sizes.KIB];
            long number = 0;
            for (int count = in.read(block); count > 0; count = in.read(block)) {
                int start = 0;
                for (int at = 0; at < count; at++) {
                    if (block[at] == '\n') {
                        line.write(block, start, at - start);
                        if (!scanner.take(
                                new Line(file, ++number, line.size(), true, Entry.parse(line.toByteArray())))) {
                            return;
                        }
                        line.reset();
                        start = at + 1;
                    }
                }
                line.write(block, start, count - start);
            }
            if (line.size() > 0) {
                scanner.take(new Line(file, number + 1, line.size(), false, Optional.empty()));
            }
        }
    }
}
