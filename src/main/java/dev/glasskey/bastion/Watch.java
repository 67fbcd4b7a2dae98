package dev.glasskey.bastion;

/** A view of one live session, which must be closed. */
public interface Watch extends AutoCloseable {
    /** Who is where. */
    String subject();

    /** As in {@code 80x24}, or {@code piped} where there is no terminal. */
    String size();

    boolean isOver();

    /** Refuses once the watcher may no longer see the session. */
    Watcher.Batch next();

    @Override
    void close();
}
