package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** The YAML files of one site folder, as they were at one moment. */
record Folder(String name, SortedMap<String, byte[]> files, List<Problem> unreadable) {
    static final int FILE_LIMIT = 16 * Sizes.MIB;

    static Folder read(Path site, String name) {
        var files = new TreeMap<String, byte[]>();
        var unreadable = new ArrayList<Problem>();
        try {
            for (Path file : yamlFiles(site.resolve(name))) {
                try (InputStream in = Files.newInputStream(file)) {
                    byte[] content = in.readNBytes(FILE_LIMIT + 1);
                    if (content.length > FILE_LIMIT) {
                        throw new IOException("it is larger than " + Sizes.format(FILE_LIMIT));
                    }
                    files.put(String.valueOf(file.getFileName()), content);
                } catch (IOException e) {
                    unreadable.add(new Problem(
                            name + "/" + file.getFileName(), 0, "Cannot be read: " + Refusal.causeOf(e) + "."));
                }
            }
        } catch (IOException e) {
            unreadable.add(new Problem(name, 0, "Cannot be read: " + Refusal.causeOf(e) + "."));
        }
        return new Folder(name, files, unreadable);
    }

    /** Changes whenever a file of the folder does, and costs no read of their content. */
    static String stamp(Path site, String name) {
        try {
            var stamp = new StringBuilder();
            for (Path file : yamlFiles(site.resolve(name))) {
                stamp.append(file).append(Files.readAttributes(file, "unix:ino,size,ctime"));
            }
            return stamp.toString();
        } catch (IOException e) {
            return e.toString();
        }
    }

    private static List<Path> yamlFiles(Path folder) throws IOException {
        if (Files.exists(folder, LinkOption.NOFOLLOW_LINKS) && !Files.isDirectory(folder)) {
            throw new IOException("it is not a directory");
        }
        // Names that start with a dot are editors' lock files and the like.
        return DurableFiles.list(folder, "").stream()
                .filter(file -> String.valueOf(file.getFileName()).matches("(?i)[^.].*\\.ya?ml"))
                .toList();
    }

    boolean isBlank() {
        return files.values().stream().allMatch(content -> new String(content, UTF_8).isBlank());
    }

    String digest() {
        return Sha256.of(Json.write(files).getBytes(UTF_8));
    }
}
