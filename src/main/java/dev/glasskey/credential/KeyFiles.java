package dev.glasskey.credential;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.Optional;
import java.util.concurrent.Callable;

/** Reads and writes the files of a keys directory. */
final class KeyFiles {
    private KeyFiles() {}

    interface Generator {
        byte[] make() throws Exception;
    }

    interface Parser<T> {
        T parse(byte[] content) throws Exception;
    }

    /** Makes the file on first use. */
    static <T> T load(Path file, Generator maker, Parser<T> parser) {
        return guarded(file, () -> {
            if (!Files.exists(file)) {
                DurableFiles.writeOnce(file, maker.make());
            }
            return parser.parse(Files.readAllBytes(file));
        });
    }

    /** Empty if there is no such file. */
    static <T> Optional<T> read(Path file, Parser<T> parser) {
        return guarded(file, () -> {
            try {
                return Optional.of(parser.parse(Files.readAllBytes(file)));
            } catch (NoSuchFileException e) {
                return Optional.empty();
            }
        });
    }

    static <T> T guarded(Path file, Callable<T> work) {
        try {
            return work.call();
        } catch (IOException e) {
            throw new Refusal(Code.BAD_DATA, "The key " + file + " cannot be used: " + Refusal.causeOf(e) + ".", "");
        } catch (Exception e) {
            // A parser's message may quote the key, so it is left out.
            throw new Refusal(Code.BAD_DATA, "The key " + file + " is damaged.", "Restore it from a backup.");
        }
    }

    static Refusal missing(Path file) {
        return new Refusal(Code.BAD_DATA, "There is no " + file + ".", "Copy it from the keys of a node that has run.");
    }

    /** Leaves a public half for others to find. A node does not need it itself, so a read-only directory is no fault. */
    static void offer(Path file, String text) {
        try {
            if (!Files.exists(file)) {
                DurableFiles.writeOnce(file, text.getBytes(UTF_8));
            }
        } catch (IOException e) {
            // Whoever needs it is told that it is missing.
        }
    }

    /** Replaces a file with one that has the model's owner, group and mode, so that a node can read what root wrote. */
    static void replace(Path file, byte[] content, Path model) throws IOException {
        PosixFileAttributes like = Files.readAttributes(model, PosixFileAttributes.class);
        Path draft = file.resolveSibling("." + Id.random());
        try {
            DurableFiles.writeOnce(draft, content);
            PosixFileAttributeView view = Files.getFileAttributeView(draft, PosixFileAttributeView.class);
            view.setOwner(like.owner());
            view.setGroup(like.group());
            view.setPermissions(like.permissions());
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
        DurableFiles.syncName(file);
    }
}
