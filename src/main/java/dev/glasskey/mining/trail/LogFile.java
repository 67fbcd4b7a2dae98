package dev.glasskey.mining.trail;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.LongSupplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads one file on a thread of its own, and hands its items over in batches. It waits when too many are not yet taken. */
final class LogFile implements RecordSink, Runnable {
    private static final Pattern LOG_NAME = Pattern.compile("(?i).*\\.(?:json|jsonl|ndjson|gz|csv)");
    private static final int BATCH = 1024;
    private static final int BATCHES_AHEAD = 64;
    private static final int SNIFFED = 4 * Sizes.KIB;

    private final BlockingQueue<List<Item>> batches = new LinkedBlockingQueue<>(BATCHES_AHEAD);
    private final Source source;
    private final Normaliser normaliser;
    private final boolean allResources;
    private List<Item> batch = new ArrayList<>();
    private boolean damaged;
    private volatile @Nullable Throwable crash;

    interface Opener {
        InputStream open() throws IOException;
    }

    /** One that was {@code found} in a directory need not be a log, unless it is named like one. */
    record Source(String name, boolean found, Opener opener) {}

    LogFile(Source source, Normaliser normaliser, boolean allResources) {
        this.source = source;
        this.normaliser = normaliser;
        this.allResources = allResources;
    }

    /** Blocks until the whole file is in the tally. */
    void drainTo(UsageAggregator aggregator, Runnable afterBatch) throws InterruptedException {
        for (List<Item> items = batches.take(); !items.isEmpty(); items = batches.take()) {
            items.forEach(aggregator::add);
            afterBatch.run();
        }
        if (crash != null) {
            throw new IllegalStateException("Reading " + source.name() + " failed", crash);
        }
    }

    @Override
    public void run() {
        try {
            read();
            if (!batch.isEmpty()) {
                batches.put(batch);
            }
        } catch (CancellationException | InterruptedException e) {
            return;
        } catch (RuntimeException | Error e) {
            crash = e;
        }
        try {
            batches.put(List.of());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void read() {
        try (InputStream raw = source.opener().open();
                BufferedInputStream in = Decoding.open(raw)) {
            in.mark(SNIFFED);
            String start = new String(in.readNBytes(SNIFFED), UTF_8).stripLeading();
            in.reset();
            boolean blank = start.isEmpty();
            if (blank && source.name().endsWith(".gz") && isEmptyFile()) {
                damage("it is empty, which no gzip file is");
            } else if (blank || start.startsWith("{") || start.startsWith("[")) {
                JsonRecords.read(in, this, allResources);
                if (blank && batch.isEmpty()) {
                    skip(Skip.NOT_A_LOG);
                }
            } else {
                other(in, start);
            }
        } catch (EOFException e) {
            damage("the gzip data is cut short");
        } catch (IOException e) {
            damage(Refusal.causeOf(e));
        }
    }

    private boolean isEmptyFile() throws IOException {
        try (InputStream raw = source.opener().open()) {
            return raw.read() < 0;
        }
    }

    private void other(InputStream in, String start) throws IOException {
        Optional<String> delimiter = ConsoleCsv.delimiter(start);
        if (delimiter.isPresent()) {
            ConsoleCsv.read(in, delimiter.get(), this);
        } else if (source.found() && !LOG_NAME.matcher(source.name()).matches()) {
            skip(Skip.NOT_A_LOG);
        } else {
            damage("it is neither JSON nor the console's CSV, but starts with "
                    + Visible.quoted(start.lines().findFirst().orElse("")));
        }
    }

    @Override
    public void record(RawRecord record, LongSupplier line) {
        try {
            add(normaliser.of(record));
        } catch (Refusal fault) {
            damage("line " + line.getAsLong() + ": " + Refusal.causeOf(fault));
        }
    }

    @Override
    public void skip(Skip why) {
        add(new Item.Skipped(why));
    }

    @Override
    public void damage(String fault) {
        if (!damaged) {
            damaged = true;
            add(new Item.Damaged(source.name() + ": " + fault));
            handOver();
        }
    }

    private void add(Item item) {
        if (batch.size() == BATCH) {
            handOver();
        }
        batch.add(item);
    }

    private void handOver() {
        try {
            batches.put(batch);
            batch = new ArrayList<>();
        } catch (InterruptedException e) {
            throw new CancellationException();
        }
    }
}
