package dev.glasskey.search;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Cursor;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Journals;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.Document;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.IndexFormatTooNewException;
import org.apache.lucene.index.IndexFormatTooOldException;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.StoredFields;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.SearcherManager;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.util.IOUtils;
import org.jspecify.annotations.Nullable;

/** A Lucene index that follows the journals on a thread of its own, newest first. Where it has got to is committed with it. */
final class Index implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(2);
    private static final int RECORDS_BETWEEN_COMMITS = 100_000;

    private final Journals journals;
    private final Path directory;
    private final Feed feed;
    private final ExecutorService follower = Executors.newSingleThreadExecutor();
    private final Map<String, Cursor> cursors = new HashMap<>();
    private @Nullable Future<?> queued;
    private volatile @Nullable Open open;
    private volatile boolean closed;
    private long uncommitted;

    interface Feed {
        void take(IndexWriter writer, Journals.Source source, Entry entry) throws IOException;
    }

    private record Open(IndexWriter writer, SearcherManager searchers) {}

    /** {@code behind} says that the newest records were not yet in the index. */
    record Hits(List<Document> documents, boolean behind) {}

    Index(Journals journals, String name, Feed feed) {
        this.journals = journals;
        this.directory = journals.data().index().resolve(name);
        this.feed = feed;
    }

    /** Waits a little for the records so far, and then answers from what it has. */
    Hits find(Query query, int count) {
        boolean behind = false;
        try {
            try {
                follow(false).get(PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
            } catch (TimeoutException e) {
                behind = true;
            }
            Open now = open;
            return new Hits(now == null ? List.of() : search(now.searchers(), query, count), behind);
        } catch (IOException
                | ExecutionException
                | InterruptedException
                | IllegalStateException
                | RejectedExecutionException e) {
            throw new Refusal(
                    Code.JOURNAL_UNAVAILABLE,
                    "The index of the record cannot be used: " + Refusal.causeOf(e) + ".",
                    "`glasskey audit` on the node needs no index.");
        }
    }

    private static List<Document> search(SearcherManager searchers, Query query, int count) throws IOException {
        IndexSearcher searcher = searchers.acquire();
        try {
            StoredFields stored = searcher.storedFields();
            var documents = new ArrayList<Document>();
            for (ScoreDoc hit : searcher.search(query, count, Queries.NEWEST_FIRST).scoreDocs) {
                documents.add(stored.document(hit.doc));
            }
            return documents;
        } finally {
            searchers.release(searcher);
        }
    }

    /** Ends once the index has all that the journals have now. Callers share a turn that has not begun. */
    synchronized Future<?> follow(boolean commit) {
        if (queued == null) {
            queued = follower.submit(() -> {
                synchronized (this) {
                    queued = null;
                }
                return catchUp(commit);
            });
        }
        return queued;
    }

    private boolean catchUp(boolean commit) throws IOException {
        try {
            Open now = open == null ? reopen() : open;
            for (Journals.Source source : journals.sources()) {
                Cursor from = cursors.getOrDefault(source.id(), Cursor.after(0));
                cursors.put(
                        source.id(), from.follow(source.directory(), source.last(), entry -> take(now, source, entry)));
            }
            if (commit && uncommitted > 0) {
                commit(now);
            }
            now.searchers().maybeRefreshBlocking();
            return true;
        } catch (IOException | RuntimeException e) {
            // The next turn starts again from the last commit, or from nothing if that is what is damaged.
            drop();
            discardIfDamaged(e);
            throw e;
        }
    }

    private Open reopen() throws IOException {
        try {
            return open();
        } catch (IOException e) {
            discardIfDamaged(e);
            return open();
        }
    }

    private void discardIfDamaged(Exception e) throws IOException {
        if (e instanceof CorruptIndexException
                || e instanceof IndexFormatTooOldException
                || e instanceof IndexFormatTooNewException
                || e instanceof EOFException
                || e instanceof NoSuchFileException) {
            DurableFiles.deleteTree(directory);
        }
    }

    private void take(Open now, Journals.Source source, Entry entry) {
        if (closed) {
            throw new IllegalStateException("the node is shutting down");
        }
        try {
            feed.take(now.writer(), source, entry);
            cursors.put(source.id(), Cursor.after(entry.link().seq()));
            if (++uncommitted >= RECORDS_BETWEEN_COMMITS) {
                commit(now);
                now.searchers().maybeRefresh();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Open open() throws IOException {
        var writer = new IndexWriter(
                FSDirectory.open(DurableFiles.directory(directory)),
                new IndexWriterConfig(new StandardAnalyzer())
                        .setIndexSort(Queries.NEWEST_FIRST)
                        .setCommitOnClose(false));
        try {
            cursors.clear();
            writer.getLiveCommitData()
                    .forEach(each -> cursors.put(each.getKey(), Cursor.after(Long.parseLong(each.getValue()))));
            var opened = new Open(writer, new SearcherManager(writer, null));
            open = opened;
            return opened;
        } catch (IOException e) {
            writer.rollback();
            throw e;
        }
    }

    private void commit(Open now) throws IOException {
        var reached = new HashMap<String, String>();
        cursors.forEach((journal, cursor) -> reached.put(journal, String.valueOf(cursor.seq())));
        now.writer().setLiveCommitData(reached.entrySet());
        now.writer().commit();
        uncommitted = 0;
    }

    private void drop() {
        Open was = open;
        open = null;
        if (was != null) {
            IOUtils.closeWhileHandlingException(
                    was.searchers(), was.writer()::rollback, was.writer().getDirectory());
        }
    }

    @Override
    public void close() {
        closed = true;
        follower.execute(this::drop);
        follower.shutdown();
        try {
            if (!follower.awaitTermination(PATIENCE.toMillis(), TimeUnit.MILLISECONDS)) {
                follower.shutdownNow();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
