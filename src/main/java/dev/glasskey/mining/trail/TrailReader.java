package dev.glasskey.mining.trail;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;

/**
 * Reads files, directories and stdin, several files at once.
 *
 * @param keepGoing whether a damaged file is only noted
 * @param resources whether the resources of all calls are kept, and not only the roles that were assumed
 * @param synthetic whether the data is made up, though its records do not say so
 */
public record TrailReader(boolean keepGoing, boolean resources, boolean synthetic) {
    /** The field by which a record says that it is made up. */
    public static final String SYNTHETIC = "glasskeySynthetic";

    private static final int MOST_THREADS = 8;

    public interface Progress {
        void at(int filesDone, int files, long records);
    }

    /** The path {@code -} stands for stdin. */
    public Trail read(List<Path> paths, InputStream stdin, Progress progress) throws IOException, InterruptedException {
        List<LogFile.Source> sources = sources(paths, stdin);
        var normaliser = new Normaliser(resources);
        var aggregator = new UsageAggregator(keepGoing);
        int threads = Math.min(MOST_THREADS, Runtime.getRuntime().availableProcessors());
        ExecutorService pool = Executors.newFixedThreadPool(threads, work -> {
            var thread = new Thread(work, "trail-reader");
            thread.setDaemon(true);
            return thread;
        });
        try {
            // The pool starts files in order, so the one that is being drained never waits for a thread.
            var ahead = new ArrayDeque<LogFile>();
            for (int done = 0; done < sources.size(); done++) {
                while (ahead.size() < 3 * threads && done + ahead.size() < sources.size()) {
                    var file = new LogFile(sources.get(done + ahead.size()), normaliser, resources);
                    ahead.add(file);
                    pool.execute(file);
                }
                int before = done;
                ahead.remove().drainTo(aggregator, () -> progress.at(before, sources.size(), aggregator.records()));
            }
        } finally {
            pool.shutdownNow();
        }
        return aggregator.trail(sources.size(), synthetic);
    }

    private static List<LogFile.Source> sources(List<Path> paths, InputStream stdin) throws IOException {
        var sources = new ArrayList<LogFile.Source>();
        for (Path path : paths.stream().distinct().toList()) {
            if (path.toString().equals("-")) {
                sources.add(new LogFile.Source("stdin", false, () -> stdin));
            } else if (Files.isDirectory(path)) {
                // A link that leads nowhere is kept, so that it is reported.
                try (Stream<Path> files = Files.find(
                        path,
                        Integer.MAX_VALUE,
                        (file, is) -> is.isRegularFile() || is.isSymbolicLink(),
                        FileVisitOption.FOLLOW_LINKS)) {
                    files.filter(file -> !isHidden(path.relativize(file)))
                            .sorted()
                            .forEachOrdered(file -> sources.add(source(file, true)));
                }
            } else if (Files.exists(path)) {
                sources.add(source(path, false));
            } else {
                throw new Refusal(
                        Code.NOT_FOUND,
                        path + " does not exist.",
                        "Name files or directories of CloudTrail logs, or - for stdin.");
            }
        }
        return sources;
    }

    private static boolean isHidden(Path inside) {
        return ("/" + inside).contains("/.");
    }

    private static LogFile.Source source(Path file, boolean found) {
        return new LogFile.Source(file.toString(), found, () -> new FileInputStream(file.toFile()));
    }
}
